"""Our SQL as data: installing it, and reading its lineage and formulas."""

from caiso_settle.schema.installer import connect

__all__ = ["connect"]
