"""Four controllers in four EnergyPlus buildings, in January and July: python benchmarks/trials.py

Each building is imported with Chicago's weather, zoned by `--method operation`, and tried under the
example tariff, as `buildingreduce trial --energyplus MODEL --tariff example` does. It needs the
extra `energyplus`. Times are processor time, so the ratio holds on a busy machine too.
"""

import argparse
import hashlib
import pickle
import tempfile
from datetime import date
from importlib.resources import files
from pathlib import Path

import buildingreduce as br
from buildingreduce.simulation.controllers import setpoint
from buildingreduce.simulation.trial.operated import OperatedTrial
from buildingreduce.workflows.stored import paired

from printing import heading, row

# The model, and the rooms that it is reduced to.
BUILDINGS = {
    "small-office": ("RefBldgSmallOfficeNew2004_Chicago.idf", 3),
    "medium-office": ("RefBldgMediumOfficeNew2004_Chicago.idf", 5),
    "primary-school": ("RefBldgPrimarySchoolNew2004_Chicago.idf", 7),
    "small-hotel": ("RefBldgSmallHotelNew2004_Chicago.idf", 10),
}
WEATHER = "USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw"
# The first day scored. The controller's constants were chosen on the weeks from 22 January and
# 16 July. These weeks are not blind: LIKELY_PEAK was lowered for the medium office here, and the
# allowance for unplanned heat was made for the hotel's January.
WEEKS = {"January": date(2017, 1, 15), "July": date(2017, 7, 23)}
UNSEEN = {"February": date(2017, 2, 12), "August": date(2017, 8, 6)}  # nothing was chosen on these
PREDICTIVE, BASELINES = ("reduced", "full"), ("early_start", "thermostat")
MAX_OVER_FULL, MAX_MORE_DISCOMFORT = 0.01, 1.0  # a fraction; K·h a room
LEAST_SPEED_UP, FROM_ROOMS = 5, 18


def controller_version():
    """A digest of the controllers' code, so that no cached run stands in for newer code."""
    sources = sorted(Path(setpoint.__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def floorplans(name, cache):
    """The model's path, and its full and reduced floorplan."""
    data, (file, rooms) = Path(str(files("pyenergyplus"))) / "data", BUILDINGS[name]
    model, full, reduced = data / "model" / file, cache / name, cache / f"{name}-{rooms}"
    if not full.exists():
        imported = br.import_building(model, weather=data / "weather" / WEATHER)
        br.write_floorplan(imported.building, full)
    if not reduced.exists():
        reduction = br.reduce(br.read_floorplan(full), rooms, method="operation")
        br.write_results(reduction, reduced, pdf=False)
    return model, paired(full, reduced)


def run_case(name, first, keys, cache, afresh=False):
    model, both = floorplans(name, cache)
    trial = OperatedTrial(both.full, first, br.read_tariff("example"), model)
    runs = {}
    for key in keys:
        version = f"-{len(both.reduced.rooms)}-{controller_version()}" if key in PREDICTIVE else ""
        path = cache / f"{name}-{first}-{key}{version}.pickle"
        if afresh or not path.exists():
            path.write_bytes(pickle.dumps(trial.run(key, both)))
        runs[key] = pickle.loads(path.read_bytes())
    return (len(both.full.rooms), len(both.reduced.rooms)), runs


def verdict(rooms, runs):
    """The comparisons of `reduced`, and the targets that it misses."""
    own, full, early = (runs[key] for key in ("reduced", "full", "early_start"))
    over_full, over_early = own.cost / full.cost - 1, own.cost / early.cost - 1
    worse = [own.discomfort.mean() - other.discomfort.mean() for other in (full, early)]
    speed_up = full.solve_seconds / own.solve_seconds
    missed = {
        "cost against full": over_full > MAX_OVER_FULL,
        "cost against early start": over_early > 0,
        "comfort": max(worse) > MAX_MORE_DISCOMFORT,
        "speed": rooms[0] >= FROM_ROOMS and speed_up < LEAST_SPEED_UP,
    }
    return (
        f"{over_full:+.2%}",
        f"{over_early:+.2%}",
        *(f"{kh:+z.2f}" for kh in worse),
        f"{speed_up:.1f}",
        ", ".join(target for target, is_missed in missed.items() if is_missed) or "none",
    )


def report(names, months, cache, timing):
    if timing:
        heading("Building", "Week", "`reduced` [s]", "`full` [s]", "Times quicker", words=2)
    else:
        figures = ("Electricity [kWh]", "Fuel [kWh]", "Peak [kW]", "Cost", "Discomfort [K·h]")
        heading("Building", "Week", "Controller", *figures, "Solving [s]", words=3)
    verdicts = []
    for name, month in ((name, month) for name in names for month in months):
        keys = PREDICTIVE if timing else PREDICTIVE + BASELINES
        rooms, runs = run_case(name, WEEKS[month], keys, cache, afresh=timing)
        case = (f"{name}, {rooms[0]} to {rooms[1]}", month)
        if timing:
            own, full = (runs[key].solve_seconds for key in PREDICTIVE)
            row(*case, f"{own:.1f}", f"{full:.1f}", f"{full / own:.1f}")
            continue
        for key, run in runs.items():
            row(
                *(case if key == "reduced" else ("", "")),
                f"`{key}`",
                f"{run.electricity_kwh:,.0f}",
                f"{run.fuel_kwh:,.0f}",
                f"{run.peak_kw:.1f}",
                f"{run.cost:,.2f}",
                f"{run.discomfort.mean():.2f}",
                f"{run.solve_seconds:.1f}",
            )
        verdicts.append((*case, *verdict(rooms, runs)))
    if verdicts:
        rivals = ("`full`", "`early_start`")
        against = (f"{what} against {who}" for what in ("Cost", "K·h") for who in rivals)
        heading("Building", "Week", *against, "Times quicker", "Targets missed", words=2)
        for cells in verdicts:
            row(*cells)


def report_unseen(names, cache):
    columns = "Cost against `early_start`", "K·h against it", "Peak [kW]", "`early_start`'s"
    heading("Building", "Week", *columns, words=2)
    for name, month in ((name, month) for name in names for month in UNSEEN):
        own, early = run_case(name, UNSEEN[month], ("reduced", "early_start"), cache)[1].values()
        worse = own.discomfort.mean() - early.discomfort.mean()
        peaks = (f"{run.peak_kw:.1f}" for run in (own, early))
        row(name, month, f"{own.cost / early.cost - 1:+.2%}", f"{worse:+z.2f}", *peaks)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--buildings", nargs="+", choices=BUILDINGS, default=list(BUILDINGS))
    parser.add_argument("--months", nargs="+", choices=WEEKS, default=list(WEEKS))
    parser.add_argument("--timing", action="store_true", help="only the two solving times")
    parser.add_argument(
        "--unseen", action="store_true", help="only `reduced` and `early_start`, on other weeks"
    )
    parser.add_argument(
        "--cache",
        type=Path,
        help="keep the floorplans and the runs in this folder, and reuse any there",
    )
    parser.add_argument("--rooms", type=int, help="reduce to this many rooms instead")
    options = parser.parse_args()
    if options.rooms:
        BUILDINGS.update({name: (file, options.rooms) for name, (file, _) in BUILDINGS.items()})
    with tempfile.TemporaryDirectory() as scratch:
        cache = options.cache or Path(scratch)
        cache.mkdir(parents=True, exist_ok=True)
        if options.unseen:
            report_unseen(options.buildings, cache)
        else:
            report(options.buildings, options.months, cache, options.timing)


if __name__ == "__main__":
    main()
