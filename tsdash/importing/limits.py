"""How much an import takes. Each limit lies well above the largest real download."""

UNPACKED_BYTES = 20 * 2**30  # one archive; a month of COMEXT unpacks to about 0.5 GB
WORKBOOK_BYTES = 2**30  # one workbook, unpacked, and the text of its cells
WORKBOOK_MEMORY = 2 * 2**30  # of the process that opens a workbook
WORKBOOK_SECONDS = 300
PARQUET_GROUP_BYTES = 2**30  # unpacked
SHEET_CELLS = 30_000_000  # from A1 to the farthest cell that holds something
ARCHIVE_FILES = 10_000
ARCHIVE_DEPTH = 3
LINE_CHARACTERS = 2**20
COLUMNS = 5_000
PERIODS = 1_000  # from the first to the last of a series; also the longest series that can be fitted
KEY_CHARACTERS = 600  # three such keys must fit into one index entry of Postgres
