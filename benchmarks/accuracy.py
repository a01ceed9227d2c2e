"""Errors on five real buildings, beside Ward clustering and balanced truncation."""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import buildingreduce as br

import peers
from synthetic import tower

BUILDINGS = Path(__file__).parent / "buildings"
EXAMPLES = Path(__file__).parent.parent / "floorplans"
FITS = ("none", "walls", "all")
# Levels, rows, columns, and the size to reduce to. The search was tuned on other towers.
TOWERS = (
    (3, 4, 4, 20),
    (4, 5, 5, 20),
    (4, 5, 5, 10),
    (1, 10, 10, 20),
    (20, 5, 5, 20),
    (10, 5, 20, 20),
    (10, 10, 10, 10),
    (15, 10, 20, 20),
    (50, 8, 25, 20),
)


def folder_of(plan: str) -> Path:
    return BUILDINGS / plan if (BUILDINGS / plan).is_dir() else EXAMPLES / plan


def read_cases() -> list[dict[str, str]]:
    with (BUILDINGS / "cases.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def errors_of(plan: str, rooms: int, focus: list[str]) -> tuple[int, list[float]]:
    """The building's size, and the errors of Ward, each fit, and balanced truncation."""
    building = br.read_floorplan(folder_of(plan))
    ours = [br.reduce(building, rooms, focus=focus, fit=fit) for fit in FITS]
    full, order = ours[0].full, ours[0].reduced.state_count
    ward = br.reduce(full, clusters=peers.ward_clusters(full, rooms, focus), fit="none")
    balanced = peers.truncated_by_control(full, order, peers.input_scales(full))
    errors = [ward.error, *(result.error for result in ours), peers.error_of(full, balanced)]
    return len(full.rooms), errors


def report() -> None:
    for title, chosen in (("Three focus rooms", True), ("Default heater and sensors", False)):
        print(f"\n{title}\n")
        print("| Building | Rooms | Ward | `none` | `walls` | `all` | Balanced truncation |")
        print("|---|---|--:|--:|--:|--:|--:|")
        table = []
        for case in read_cases():
            if bool(case["focus"]) == chosen:
                focus = case["focus"].split("|") if chosen else []
                size, errors = errors_of(case["plan"], int(case["rooms"]), focus)
                table.append(errors)
                cells = " | ".join(f"{100 * error:#.3g}%" for error in errors)
                print(f"| {case['plan']} | {size} to {case['rooms']} | {cells} |", flush=True)
        logs = np.log(table)
        gains = " | ".join(f"{gain:,.1f}" for gain in np.exp((logs[:, :1] - logs).mean(axis=0)))
        print(f"| Times better than Ward (geometric mean) | | {gains} |")


def error_by(checkout: Path, plan: Path, options: list[str], out: Path) -> float:
    """The error that the command of this checkout of the project reaches."""
    command = [sys.executable, "-m", "buildingreduce", "reduce", str(plan.resolve()), *options]
    subprocess.run(
        [*command, "--no-pdf", "--force", "--out", str(out)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        check=True,
        capture_output=True,
    )
    return json.loads((out / "summary.json").read_bytes())["error"]


def compare(other: Path, scratch: Path) -> None:
    """Our errors over those of another checkout, to judge a change to the search."""
    sets: dict[str, list[tuple[Path, list[str]]]] = {}
    for case in read_cases():
        focus = [f"--focus={room}" for room in case["focus"].split("|") if room]
        for fit in FITS:
            runs = sets.setdefault(f"{'Focus rooms' if focus else 'No focus'}, `{fit}`", [])
            runs.append((folder_of(case["plan"]), ["--rooms", case["rooms"], "--fit", fit, *focus]))
    for *shape, rooms in TOWERS:
        plan = scratch / "x".join(map(str, shape))
        if not plan.is_dir():
            br.write_floorplan(tower(*shape), plan)
        sets[f"Tower {plan.name} to {rooms}"] = [(plan, ["--rooms", str(rooms)])]
    print("| Runs | Error over the other's (geometric mean) | Worst |\n|---|--:|--:|")
    checkouts = (Path(br.__file__).parent.parent, scratch / "ours"), (other, scratch / "other")
    for title, runs in sets.items():
        errors = np.array([[error_by(home, *run, out) for home, out in checkouts] for run in runs])
        ratios = errors[:, 0] / errors[:, 1]
        print(f"| {title} | {np.exp(np.log(ratios).mean()):.2f} | {ratios.max():.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--against",
        type=Path,
        metavar="CHECKOUT",
        help="in place of the tables, compare the errors with another checkout's, on towers too",
    )
    if (other := parser.parse_args().against) is None:
        report()
    else:
        with tempfile.TemporaryDirectory() as scratch:
            compare(other, Path(scratch))


if __name__ == "__main__":
    main()
