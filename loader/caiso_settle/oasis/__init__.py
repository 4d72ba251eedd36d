"""Downloading from OASIS, CAISO's public data service."""
