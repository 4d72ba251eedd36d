"""Tables as people save them: any encoding, separator or workbook, read as columns of clean text."""
