"""How large an input may be. Beyond these it is refused at once, before memory runs out."""

MEGABYTE = 1_000_000

MAX_ROOMS = 200_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000
MAX_BYTES = 200 * MEGABYTE  # of one file
MAX_UNPACKED_BYTES = 250 * MEGABYTE  # of one workbook
MAX_ROWS_ABOVE_HEADER = 100
