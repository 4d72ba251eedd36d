"""Taking the sample market through loading, settling and a dispute."""
