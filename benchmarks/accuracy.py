"""Errors on five real buildings, beside Ward clustering and balanced truncation."""

import csv
from pathlib import Path

import numpy as np

import buildingreduce as br

import peers

BUILDINGS = Path(__file__).parent / "buildings"
EXAMPLES = Path(__file__).parent.parent / "floorplans"
FITS = ("none", "walls", "all")


def errors_of(plan: str, rooms: int, focus: list[str]) -> tuple[int, list[float]]:
    """The building's size, and the errors of Ward, each fit, and balanced truncation."""
    building = br.read_floorplan(
        BUILDINGS / plan if (BUILDINGS / plan).is_dir() else EXAMPLES / plan
    )
    ours = [br.reduce(building, rooms, focus=focus, fit=fit) for fit in FITS]
    full, order = ours[0].full, ours[0].reduced.state_count
    ward = br.reduce(full, clusters=peers.ward_clusters(full, rooms, focus), fit="none")
    balanced = peers.truncated_by_control(full, order, peers.input_scales(full))
    errors = [ward.error, *(result.error for result in ours), peers.error_of(full, balanced)]
    return len(full.rooms), errors


def report() -> None:
    with (BUILDINGS / "cases.csv").open(newline="", encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    for title, chosen in (("Three focus rooms", True), ("Default heater and sensors", False)):
        print(f"\n{title}\n")
        print("| Building | Rooms | Ward | `none` | `walls` | `all` | Balanced truncation |")
        print("|---|---|--:|--:|--:|--:|--:|")
        table = []
        for case in cases:
            if bool(case["focus"]) == chosen:
                focus = case["focus"].split("|") if chosen else []
                size, errors = errors_of(case["plan"], int(case["rooms"]), focus)
                table.append(errors)
                cells = " | ".join(f"{100 * error:#.3g}%" for error in errors)
                print(f"| {case['plan']} | {size} to {case['rooms']} | {cells} |", flush=True)
        logs = np.log(table)
        gains = " | ".join(f"{gain:,.1f}" for gain in np.exp((logs[:, :1] - logs).mean(axis=0)))
        print(f"| Times better than Ward (geometric mean) | | {gains} |")
