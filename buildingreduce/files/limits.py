"""How large an input may be. Beyond these it is refused at once, before memory runs out."""

MEGABYTE = 1_000_000

MOST_ROOMS = 200_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 20_000_000
MOST_BYTES = 200 * MEGABYTE  # of one file
MOST_UNPACKED_BYTES = 250 * MEGABYTE  # of one workbook
MOST_ROWS_ABOVE_HEADER = 100
