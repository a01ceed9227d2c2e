"""The readers of each kind of workbook."""
