"""Calibration: its accuracy beside ARX, SIPPY and darkgreybox, its intervals, and its speed.

SIPPY (`sippy-unipi`) and `darkgreybox` may be in an environment of their own: see --peers-python.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

import buildingreduce as br
from buildingreduce.domain.logs.members import Members
from buildingreduce.files.logs.members import write_members

from made_logs import disturbed, heat_loss, house, made_log
from printing import heading, row
from speed import timed

PEERS = ("ARX", "SIPPY", "darkgreybox")
PARTS = ("measured", "coverage", "hotel", "speed")
# Any other log holds out its last third.
HOLD_OUT = {
    "twin-house": ["2013-09-17", "2013-09-10"],
    "occupied-building": ["2020-01-20", "2020-01-14"],
    "classroom": ["2018-04-11"],
}
HOTEL = ("RefBldgSmallHotelNew2004_Chicago.idf", "USA_IL_Chicago-OHare.Intl.AP.725300_TMY3.epw")
WEEKS = {"January": "2017-01-08", "April": "2017-04-02", "July": "2017-07-09"}


def peer_results(
    log: pd.DataFrame, calibration: br.Calibration, python: str, scratch: Path
) -> list:
    """Each peer's free-run error [K] and seconds, on the same inputs and held-out days."""
    hourly = log.resample("h").mean().interpolate()
    unused = {
        name for note in calibration.notes if note.code == "points-unused" for name in note.names
    }
    hourly = hourly[[name for name in hourly if name.rpartition(" [")[0] not in unused]]
    sensed, scored = hourly.filter(like=" temperature ["), calibration.validation
    np.savez(
        scratch / "log.npz",
        y=sensed,
        u=hourly.drop(columns=sensed.columns),
        heat=hourly.filter(like="[W]").sum(axis=1),
        outdoor=hourly["outdoor [°C]"],
        split=hourly.index.searchsorted(scored.prediction.index[0]),
        share=scored.scores["share"],
    )
    script, results = Path(__file__).with_name("calibration_peers.py"), []
    for peer in PEERS:  # -P keeps this folder's modules from hiding those that a peer imports
        run = subprocess.run(
            [python, "-P", script, peer, scratch / "log.npz"], capture_output=True, text=True
        )
        if run.returncode:
            print(f"{peer} did not run: {run.stderr.splitlines()[-1]}", file=sys.stderr)
        results.append(["–", "–"] if run.returncode else json.loads(run.stdout.splitlines()[-1]))
    return results


def measured(folder: Path, python: str, scratch: Path) -> None:
    """Each subfolder has `plan/` and `log.csv`. Errors are RMS [K] of a free run."""
    ours = ("Calibrated", "Uncalibrated", "Last day repeated")
    heading(
        "Log", "Held out from", *ours, *PEERS, "Heat loss [W/K]", "Trusted", "Seconds: ours, peers"
    )
    for path in sorted(folder.glob("*/log.csv")):
        log = br.read_log(path)
        for day in HOLD_OUT.get(path.parent.name, [None]):
            begun = time.perf_counter()
            fit = br.calibrate(path.with_name("plan"), log, hold_out=day)
            seconds, scores = time.perf_counter() - begun, fit.validation.scores
            errors, times = zip(*peer_results(log, fit, python, scratch), strict=True)
            row(
                path.parent.name,
                fit.validation.prediction.index[0].date(),
                fit.validation.free_run_rms_k,
                fit.uncalibrated.free_run_rms_k,
                float(np.sqrt(scores["last day repeated"] ** 2 @ scores["share"])),
                *errors,
                "{:,.0f} ({:,.0f} to {:,.0f})".format(
                    fit.heat_loss_w_per_k, *fit.heat_loss_interval
                ),
                "yes" if fit.trusted else "no",
                ", ".join(t if isinstance(t, str) else f"{t:.1f}" for t in (seconds, *times)),
            )


def coverage(seeds: int) -> None:
    """Houses of one to three rooms, with values up to twice off, and three weeks with gaps."""
    heading(
        "Logs", "Seeds", "Heat loss error: median", "Worst", "Interval: median", "Covers the truth"
    )
    for label, unlogged in (("Noise of 0.05 K", 0.0), ("And 2 W/m² of unlogged heat", 2.0)):
        errors, widths, covered = [], [], []
        for seed in range(1000, 1000 + seeds):
            truth = house(seed, 1 + seed % 3)
            fit = br.calibrate(
                disturbed(truth, seed), made_log(truth, seed, gaps=2, unlogged=unlogged)
            )
            (low, high), loss = fit.heat_loss_interval, heat_loss(truth)
            errors.append(abs(fit.heat_loss_w_per_k / loss - 1))
            widths.append((high - low) / 2 / loss)
            covered.append(low <= loss <= high)
        figures = (f"{np.median(errors):.1%}", f"{max(errors):.1%}", f"±{np.median(widths):.1%}")
        row(label, seeds, *figures, f"{np.mean(covered):.0%}")


def hotel(seeds: int, scratch: Path) -> None:
    """The small hotel in 10 zones, fitted to two weeks of EnergyPlus and scored on the third."""
    data = Path(find_spec("pyenergyplus").origin).with_name("data")
    model, weather = (next(data.rglob(name)) for name in HOTEL)
    full = br.import_building(model, weather=weather).building
    reduction = br.reduce(full, 10, method="operation")
    members = Members.of(full, reduction.clusters)
    heading(
        "Day ahead [K]", "As reduced", "Disturbed: median", "Calibrated: median", "Worst", "Trusted"
    )
    for month, first in WEEKS.items():
        start, hold_out, end = (pd.Timestamp(first) + pd.Timedelta(days=d) for d in (7, 14, 20))
        made = br.validate(full, energyplus=model, start=start, end=end)
        br.write_validation(made, scratch / month, pdf=False)
        log, fits = br.read_log(scratch / month / "record.csv"), []
        for seed in range(seeds):
            plan = scratch / f"hotel-{month}-{seed}"
            br.write_floorplan(disturbed(reduction.reduced, seed), plan)
            pd.Series(reduction.clusters, name="cluster").to_csv(
                plan / "clusters.csv", index_label="room"
            )
            write_members(members, plan)
            fits.append(br.calibrate(plan, log, hold_out=hold_out))
        after = [fit.validation.day_ahead_rms_k for fit in fits]
        row(
            month,
            br.validate(reduction, log, start=hold_out).day_ahead_rms_k,
            float(np.median([fit.uncalibrated.day_ahead_rms_k for fit in fits])),
            float(np.median(after)),
            max(after),
            f"{sum(fit.trusted for fit in fits)} of {seeds}",
        )


def speed(folder: Path | None, scratch: Path) -> None:
    """Whole commands with their reports. Unlogged heat makes the fit try every addition."""
    cases = {}
    if folder and (folder / "twin-house").is_dir():
        cases["twin-house: 7 rooms, 41 days, 10 min"] = folder / "twin-house"
    for rooms, days, step in ((7, 41, 600), (20, 365, 900)):
        truth, case = house(0, rooms), scratch / f"{rooms} rooms"
        br.write_floorplan(replace(disturbed(truth, 0), name="plan"), case / "plan")
        made_log(truth, 0, days=days, step=step, gaps=4, unlogged=2).to_csv(case / "log.csv")
        cases[f"Made up: {rooms} rooms, {days} days, {step // 60} min"] = case
    heading("Log", "Seconds", "Peak memory [MB]", "Times validate's seconds")
    for i, (label, case) in enumerate(cases.items()):
        given = (case / "plan", "--log", case / "log.csv")
        fit, score = (
            timed("-m", "buildingreduce", command, *given, "--out", scratch / f"{command}-{i}")
            for command in ("calibrate", "validate")
        )
        row(
            label,
            f"{fit.seconds:.1f}",
            f"{fit.megabytes:.0f}",
            f"{fit.seconds / score.seconds:.1f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=PARTS, help="default: all")
    parser.add_argument(
        "--measured", type=Path, help="a folder with a subfolder (plan/, log.csv) for each building"
    )
    parser.add_argument("--peers-python", default=sys.executable, help="a Python with the peers")
    parser.add_argument("--seeds", type=int, default=100, help="for coverage; the hotel has a 20th")
    options = parser.parse_args()
    if options.part == "measured" and not options.measured:
        parser.error("give the folder of measured logs with --measured")
    parts = [options.part] if options.part else PARTS
    with tempfile.TemporaryDirectory() as name:
        if "measured" in parts and options.measured:
            measured(options.measured, options.peers_python, Path(name))
        if "coverage" in parts:
            coverage(options.seeds)
        if "hotel" in parts:
            hotel(max(options.seeds // 20, 1), Path(name))
        if "speed" in parts:
            speed(options.measured, Path(name))


if __name__ == "__main__":
    main()
