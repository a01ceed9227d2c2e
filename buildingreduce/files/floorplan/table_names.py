"""Which files and sheets are a floorplan's tables."""

import re

TABLES = ("rooms", "walls", "heaters", "gains", "sensors", "outlines")
OPERATION_TABLES = (
    "thermostats", "loads", "windows", "exteriors", "airflows", "schedules", "shading", "calendar",
)  # fmt: skip
ALL_TABLES = (*TABLES, "ground", *OPERATION_TABLES)
WEATHER_FILE = "weather.epw"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
# Where one table is there in several forms, the first is read.
SUFFIXES = (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES)

# The inner ".csv" is what Windows makes of a typed ending while it hides endings.
_FILE_NAME = re.compile(
    rf"\s*({'|'.join(ALL_TABLES)})\s*(?:\.csv)?({'|'.join(map(re.escape, SUFFIXES))})"
)


def table_of_file(name: str) -> str | None:
    """The table that a file of this name holds, in any letter case; or None."""
    match = _FILE_NAME.fullmatch(name.casefold())
    return match[1] if match else None


def table_of_sheet(name: str) -> str | None:
    return table_of_file(name.strip() + ".csv")
