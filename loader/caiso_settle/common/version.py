"""The release number. A database remembers it, and refuses SQL from an earlier release."""

__version__ = "0.3.0"
