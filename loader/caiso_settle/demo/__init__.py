"""A made-up market to try the product on. It plays CAISO's part, and hands over nothing but files."""
