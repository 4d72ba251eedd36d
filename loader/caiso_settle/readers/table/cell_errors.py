"""What a spreadsheet leaves in a cell that has no value: an error, or a formula that was never worked out."""

import re

from caiso_settle.readers.problems import CellError

UNCALCULATED = "#UNCALCULATED"
# A workbook's cell is given with its place: `#N/A in E2`.
ERROR = re.compile(
    r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|#+)|(?P<error>#\S+) in (?P<place>[A-Z]+\d+)"
)


def refuse_error(text: str) -> None:
    found = ERROR.fullmatch(text.strip())
    if found and found["error"] == UNCALCULATED:
        raise CellError(
            f"the formula in cell {found['place']} was never calculated, so the file holds no result for it; "
            "open the workbook in a spreadsheet, recalculate it, and save it"
        )
    if found:
        raise CellError("is a spreadsheet's error, not a value")
