"""Imports of the 32 DOE buildings against EnergyPlus: python benchmarks/energyplus.py

It needs the extra `energyplus`, which also holds the models and the weather files.
"""

import argparse
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyenergyplus

import buildingreduce as br
from buildingreduce.files.importers.energyplus.syntax import split_idf
from buildingreduce.simulation.energyplus.record import record_energyplus

DATA = Path(pyenergyplus.__file__).parent / "data"
DAYS, LEAD_IN = 14, 7
# The city, or none for the one that the model was made for, and the first day.
PERIODS = {"January": ("", date(2017, 1, 8)), "July": ("Phoenix", date(2017, 7, 9))}
# The physics' constants were chosen on these.
TUNED_ON = (
    "RefBldgSmallOffice", "RefBldgMediumOffice", "RefBldgPrimarySchool", "RefBldgMidrise",
    "RefBldgSmallHotel", "ASHRAE901_RetailStripmall",
)  # fmt: skip
# What EnergyPlus needs to report a model's envelope.
FABRIC = (
    "version", "building", "globalgeometry", "material", "windowmaterial", "windowproperty",
    "construction", "fenestration", "internalmass", "zoneinfiltration", "schedule",
)  # fmt: skip
REPORT = """RunPeriod, Day, 1, 1, , 1, 1; Output:SQLite, SimpleAndTabular;
Output:Table:SummaryReports, EnvelopeSummary;"""
RUN = """import sys
from pyenergyplus.api import EnergyPlusAPI
api = EnergyPlusAPI()
sys.exit(api.runtime.run_energyplus(api.state_manager.new_state(), sys.argv[1:]))"""


def title(model: Path) -> str:
    name = model.stem.removeprefix("ASHRAE901_").removeprefix("RefBldg").rpartition("_")[0]
    return name.replace("New2004", " 2004").replace("_STD", " ")


def weather_file(city: str) -> Path:
    return next((DATA / "weather").glob(f"*_{city}*.epw"))


def scores(model: Path, period: str, cache: Path) -> list[float]:
    """The RMS error a day ahead, in a free run, and of the worst room a day ahead [K]."""
    city, first = PERIODS[period]
    city = city or model.stem.rpartition("_")[2]
    weather, path = br.read_weather(weather_file(city)), cache / f"{model.stem}-{city}-{first}.csv"
    if not path.exists():
        record_energyplus(model, weather, first, DAYS).to_frame().to_csv(path, float_format="%.6g")
    record = pd.read_csv(path, index_col=0, parse_dates=True)
    building = br.import_building(model, weather=weather).building
    found = br.validate(building, record, start=first + timedelta(LEAD_IN))
    return [found.day_ahead_rms_k, found.free_run_rms_k, found.worst_day_ahead_rms_k]


def report_temperatures(models: list[Path], cache: Path) -> None:
    columns = [f"{p}: {s}" for p in PERIODS for s in ("day ahead", "free run", "worst room")]
    print(f"| Building | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")

    def show(name: str, values: list[float]) -> None:
        print(f"| {name} | {' | '.join(f'{value:.2f}' for value in values)} |", flush=True)

    tuned, rows = np.array([model.name.startswith(TUNED_ON) for model in models]), []
    for model, is_tuned in zip(models, tuned, strict=True):
        rows.append([score for period in PERIODS for score in scores(model, period, cache)])
        show(title(model) + (" †" if is_tuned else ""), rows[-1])
    table = np.array(rows)
    for name, chosen in (("those marked †", tuned), ("the others", ~tuned)):
        if chosen.any():
            show(f"Mean of {name}", table[chosen].mean(axis=0))
    for name, summary in (("Median", np.median), ("Mean", np.mean), ("Worst", np.max)):
        show(f"**{name} of all**", summary(table, axis=0))


def their_envelope(model: Path, cache: Path) -> pd.DataFrame:
    """What EnergyPlus reports for each zone, in the columns of envelope.csv."""
    folder = cache / model.stem
    if not (folder / "eplusout.sql").exists():
        kept = [
            ",".join([kind, *values]) + ";\n"
            for _, kind, values in split_idf(model.read_text(encoding="latin-1"), model.name)
            if kind.lower().startswith(FABRIC) or kind.lower() in ("zone", "zonelist", "zonegroup")
        ]
        folder.mkdir(exist_ok=True)
        (folder / "in.idf").write_text("".join(kept) + REPORT)
        command = [sys.executable, "-c", RUN, "-w", str(weather_file("Chicago")), "in.idf"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with closing(sqlite3.connect(folder / "eplusout.sql")) as database:
        zones, leaks, surfaces, cells = (
            pd.read_sql(f"SELECT * FROM {table}", database)
            for table in ("Zones", "NominalInfiltration", "Surfaces", "TabularDataWithStrings")
        )
    zones, surfaces = zones.set_index("ZoneIndex"), surfaces.set_index("SurfaceName")
    copies, outdoors = zones["Multiplier"] * zones["ListMultiplier"], surfaces["ExtBoundCond"] == 0

    def summed(table: str, u_value: str) -> pd.Series:
        own = cells[(cells["TableName"] == table) & cells["RowName"].isin(surfaces.index[outdoors])]
        values = own.pivot(index="RowName", columns="ColumnName", values="Value")
        if values.empty:
            return 0 * copies
        # The summary rounds its areas, and gives those of all copies for some surfaces.
        ua = values[u_value].astype(float) * surfaces["Area"].reindex(values.index)
        return ua.groupby(surfaces["ZoneIndex"]).sum().reindex(zones.index, fill_value=0)

    filmed = "U-Factor with Film"
    return (
        pd.DataFrame(
            {
                "multiplier": copies,
                "area": zones["FloorArea"],
                "volume": zones["Volume"],
                "opaque_ua": summed("Opaque Exterior", filmed) + summed("Exterior Door", filmed),
                "window_ua": summed("Exterior Fenestration", "Glass U-Factor"),
                "infiltration": 1206 * leaks.groupby("ZoneIndex")["DesignLevel"].sum(),
            }
        )
        .set_axis(zones["ZoneName"])
        .fillna(0)
    )


def report_envelopes(models: list[Path], cache: Path) -> None:
    deviations = {}
    for model in models:
        theirs = their_envelope(model, cache)
        ours = pd.DataFrame(br.import_building(model).envelope)
        ours = ours.set_index(ours["room"].str.upper()).loc[theirs.index, theirs.columns]
        deviations[title(model)] = abs(ours - theirs) / ours.clip(lower=theirs + 1e-12)
    table = pd.concat(deviations)
    print(f"| Quantity, in {len(table)} zones | Largest deviation | Where | In other buildings |")
    print("|---|--:|---|--:|")
    for name in table:
        building, zone = table[name].idxmax()
        worst, rest = table[name].max(), table[name].drop(building).max()
        where = f"{building}, {zone}" if worst > 1e-6 else ""
        print(f"| `{name}` | {worst:.3%} | {where} | {rest:.3%} |")


def main() -> None:
    reports = {"temperatures": report_temperatures, "envelopes": report_envelopes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=reports, help="default: both")
    parser.add_argument("--only", default="", help="only the models whose names hold this")
    parser.add_argument("--cache", type=Path, help="keep EnergyPlus's results here, and reuse them")
    options = parser.parse_args()
    models = sorted((DATA / "model").glob(f"*{options.only}*".replace("**", "*")))
    with tempfile.TemporaryDirectory() as scratch:
        cache = options.cache or Path(scratch)
        cache.mkdir(parents=True, exist_ok=True)
        for name, report in reports.items():
            if options.part in (None, name):
                report(models, cache)
                print()


if __name__ == "__main__":
    main()
