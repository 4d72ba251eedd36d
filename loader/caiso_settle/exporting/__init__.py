"""Determinants as a file in the long form: finding the rows, and writing them."""
