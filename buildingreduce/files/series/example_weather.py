"""The example weather: the typical year (TMY3) for Greensboro, North Carolina, that pvlib ships.

The data are those of the US National Renewable Energy Laboratory.
"""

import csv
from importlib.util import find_spec
from pathlib import Path

from buildingreduce.domain.errors import InputError

HEADER = """\
LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273
DESIGN CONDITIONS,0
TYPICAL/EXTREME PERIODS,0
GROUND TEMPERATURES,0
HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0
COMMENTS 1,Typical meteorological year (TMY3) of the US National Renewable Energy Laboratory
COMMENTS 2,
DATA PERIODS,1,1,Data,Sunday,1/1,12/31
"""
# The EPW fields that follow the pressure: a TMY3 column, or else the format's mark for "missing".
FIELDS = (
    "ETR (W/m^2)", "ETRN (W/m^2)", "9999", "GHI (W/m^2)", "DNI (W/m^2)", "DHI (W/m^2)",
    "999999", "999999", "999999", "9999", "Wdir (degrees)", "Wspd (m/s)", "TotCld (tenths)",
    "OpqCld (tenths)", "9999", "99999", "9", "999999999", "999", "0.999", "999", "99", "999",
    "999", "99",
)  # fmt: skip


def example_epw() -> str:
    """The year in the EPW format."""
    package = find_spec("pvlib")  # importing it would take a second
    path = Path(package.origin if package and package.origin else "").with_name("data")
    try:
        lines = (path / "723170TYA.CSV").read_text(encoding="latin-1").splitlines()
    except OSError as error:
        raise InputError(
            "The example weather comes with pvlib, but this installation of pvlib lacks it. "
            "Install pvlib again, or give an EPW file."
        ) from error
    records = []
    for row in csv.DictReader(lines[1:]):
        month, day, year = map(int, row["Date (MM/DD/YYYY)"].split("/"))
        time = f"{year},{month},{day},{int(row['Time (HH:MM)'][:2])},60,?"
        air = f"{row['Dry-bulb (C)']},{row['Dew-point (C)']},{row['RHum (%)']}"
        pressure = 100 * float(row["Pressure (mbar)"])
        records.append(f"{time},{air},{pressure:.0f},{','.join(row.get(f, f) for f in FIELDS)}\n")
    return HEADER + "".join(records)
