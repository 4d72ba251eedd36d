"""Lineage, formulas and the tree behind any stored value, all read from the steps' own SQL."""
