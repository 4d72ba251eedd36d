"""Look through a workbook for what the library that reads its values would hide or choke on.

That library reads `#N/A` as an empty cell and a formula's placeholder as its result. It tells nothing of hidden rows or
of how a cell is shown. And it allocates a sheet's whole rectangle, so one far-off cell can exhaust memory.
"""

import io
import zipfile

from caiso_settle.readers.table.inspection import ods, xls, xlsb, xlsx
from caiso_settle.readers.table.inspection.facts import BookFacts

_BY_PART = {"xl/workbook.xml": xlsx.inspect, "xl/workbook.bin": xlsb.inspect, "content.xml": ods.inspect}


def inspect(content: bytes) -> BookFacts:
    """Raises whatever a damaged workbook leads to."""
    if not content.startswith(b"PK"):
        return xls.inspect(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part, inspector in _BY_PART.items():
            if part in archive.namelist():
                return inspector(archive)
    raise ValueError("it has no sheets")
