"""The morning's work, unattended, and what of it needs a person."""
