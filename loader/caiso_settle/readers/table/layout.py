"""What each reader declares."""

from caiso_settle.readers.table.block import Table
from caiso_settle.readers.table.match import Format


class Layout(Format[Table]):
    """A kind of file: its columns, and the function that reads a table of them."""
