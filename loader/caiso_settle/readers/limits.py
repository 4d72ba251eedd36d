"""Limits on input, each far above real use, so that a damaged file is refused quickly."""

UNPACKED_BYTES = 20 * 2**30  # a zip's members together, or one gzip file
WORKBOOK_BYTES = 2**30  # unpacked; a workbook cannot be streamed
SHEET_CELLS = 25_000_000  # rows times columns, out to the last cell with a value
ZIP_DEPTH = 3
ZIP_MEMBERS = 10_000
XML_DEPTH = 20
FIELD_CHARACTERS = 500
LINE_BYTES = 2**20
NUMBER_DIGITS = 15  # before the decimal point
TITLE_ROWS = 50  # rows with text above the header
BAD_ROWS_SHOWN = 20
