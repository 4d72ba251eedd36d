"""Limits on input, each far above real use, so that a damaged file is refused quickly."""

UNPACKED_BYTES = 20 * 2**30  # a zip's members together, or one gzip file
PACKING_RATIO = 500  # unpacked to packed; real reports reach about 100
PACKED_FREELY = 2**26  # unpacked bytes, up to which any ratio passes
WORKBOOK_BYTES = 2**30  # unpacked; a workbook cannot be streamed
SHEET_CELLS = 25_000_000  # rows times columns, out to the last cell with a value
SPARSE_CELLS = 2_000_000  # the same, for a sheet that is nearly empty
ZIP_DEPTH = 3
ZIP_MEMBERS = 10_000
XML_DEPTH = 20
FIELD_CHARACTERS = 500
LINE_BYTES = 2**20
NUMBER_DIGITS = 15  # before the decimal point
TITLE_ROWS = 50  # rows with text above the header
IDLE_LINES = 1_100_000  # in a row, with no data; a spreadsheet can save a million empty rows
BAD_ROWS_SHOWN = 20
