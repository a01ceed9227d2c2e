"""The report's tables of zones: why their rooms are together, and where a thermostat belongs."""

from typing import Any

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.lumping import members
from buildingreduce.files.units.quantities import (
    AREA,
    DEGREE_HOURS,
    ENERGY,
    IRRADIANCE,
    POWER,
    TEMPERATURE,
)
from buildingreduce.reduction.result import Loads, Reduction
from buildingreduce.reduction.zoning.facades import facing, under_roof
from buildingreduce.reduction.zoning.names import kinds_of
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.plans.key import Key
from buildingreduce.report.reduction.amounts import signed_percent
from buildingreduce.report.reduction.listings import SHORT_NAME, Table, main_rows, tagged_room
from buildingreduce.report.reduction.load_charts import KILO, SIDES
from buildingreduce.report.wording import number, plain_number

MAX_ZONES, MAX_SUFFERERS = 60, 15
NOTICEABLE = 10.0  # kelvin-hours


def zone_section(reduction: Reduction, loads: Loads, key: Key, units: str) -> dict[str, Any]:
    """The data of every part of the report that is about operation."""
    clusters = members(reduction.labels)
    shown = main_rows(reduction.reduced.known_area, MAX_ZONES).tolist()
    cut = f"These are the {len(shown)} largest of {len(clusters):,}; zones.csv has them all."
    return {
        "reasons": _reasons(reduction, loads, key, units, shown),
        "remark": cut if len(shown) < len(clusters) else "",
        "totals": _totals(loads, units),
        "thermostats": _thermostats(reduction, loads, key, units, shown),
        "sufferers": _sufferers(reduction, loads, key, units),
    }


def _reasons(reduction: Reduction, loads: Loads, key: Key, units: str, shown: list[int]) -> Table:
    full, clusters = reduction.full, members(reduction.labels)
    faces, roofs = facing(full, reduction.labels), under_roof(full, reduction.labels)
    rows = []
    for zone in shown:
        rooms = clusters[zone]
        area = full.known_area[rooms]
        occupied = np.average(loads.occupied[rooms], weights=area)
        people = f"people {occupied:.0%} of hours" if occupied > 0.005 else "no people"
        peaks = IRRADIANCE.from_si(loads.room_peaks[:, rooms] / area, units)
        means = IRRADIANCE.from_si(loads.zone_peaks[:, zone] / area.sum(), units)
        values = [
            [f"{len(rooms):,}", f"{AREA.from_si(area.sum(), units):,.0f} {AREA.symbol(units)}"],
            [faces[zone] or "–", "under the roof" * bool(roofs[zone] and not roofs.all())],
            [kinds_of([full.rooms[i] for i in rooms], area) or people, people],
            [_set_points(loads.set_points[:, rooms], area, units), ""],
            *([_whole(mean), _span(own)] for mean, own in zip(means, peaks, strict=True)),
        ]
        cells = [[main, "" if minor == main else minor] for main, minor in values]
        rows.append({"room": tagged_room(reduction, key, zone), "values": cells})
    per_area = IRRADIANCE.symbol(units)
    header = [
        ["Rooms", ""],
        ["Windows", ""],
        ["Use", ""],
        ["Set points", TEMPERATURE.symbol(units)],
    ]
    return {"header": header + [[f"Peak {side.lower()}", per_area] for side in SIDES], "rows": rows}


def _set_points(set_points: FloatArray, area: FloatArray, units: str) -> str:
    """ "21 / 24": those of the largest part of the floor."""
    pairs, pair = np.unique(set_points.T.round(1), axis=0, return_inverse=True)
    usual = pairs[np.bincount(pair.ravel(), area).argmax()]
    texts = [plain_number(TEMPERATURE.from_si(t, units)) if np.isfinite(t) else "–" for t in usual]
    return " / ".join(texts) if np.isfinite(usual).any() else "none"


def _whole(value: float) -> str:
    return f"{value:,.0f}"


def _span(values: FloatArray) -> str:
    low, high = _whole(values.min()), _whole(values.max())
    return "" if low == high else f"{low} to {high}"


def _totals(loads: Loads, units: str) -> Table:
    energy, power = ENERGY.symbol(units), KILO[units]
    rows = [
        [
            title,
            *(_whole(ENERGY.from_si(hourly.sum() / 1e3, units)) for hourly in pair),
            signed_percent(bias),
            *(number(POWER.from_si(hourly.max(), units) / 1e3) for hourly in pair),
        ]
        for title, bias, *pair in zip(SIDES, loads.biases, loads.full, loads.reduced, strict=True)
    ]
    header = [["", ""], ["Full", energy], ["Reduced", energy], ["Bias", ""]]
    return {"header": [*header, ["Full peak", power], ["Reduced peak", power]], "rows": rows}


def _thermostats(
    reduction: Reduction, loads: Loads, key: Key, units: str, shown: list[int]
) -> Table:
    clusters, rows = members(reduction.labels), []
    for zone in shown:
        rooms, holder = clusters[zone], int(loads.thermostats[zone])
        if holder >= 0 and len(rooms) > 1:
            mean = np.average(loads.discomfort[:, rooms], 1, reduction.full.known_area[rooms])
            values = [_room(reduction, key, holder), *_hours(mean, units)]
            rows.append({"room": tagged_room(reduction, key, zone), "values": values})
    return {"header": [["Best room for it", ""], *_discomfort_header(units)], "rows": rows}


def _sufferers(reduction: Reduction, loads: Loads, key: Key, units: str) -> Table:
    total = loads.discomfort.sum(axis=0)
    shared = np.bincount(reduction.labels)[reduction.labels] > 1
    worst: IntArray = np.argsort(-total, kind="stable")
    worst = worst[(shared & (total >= NOTICEABLE))[worst]]
    rows = [
        {
            "room": tagged_room(reduction, key, reduction.labels[room]),
            "values": [_room(reduction, key, room), *_hours(loads.discomfort[:, room], units)],
        }
        for room in worst[:MAX_SUFFERERS].tolist()
    ]
    remark = f"These are the worst {len(rows)}; comfort.csv has every room." * (
        len(worst) > len(rows)
    )
    return {"header": [["Room", ""], *_discomfort_header(units)], "rows": rows, "remark": remark}


def _discomfort_header(units: str) -> list[list[str]]:
    return [[title, DEGREE_HOURS.symbol(units)] for title in ("Too cold", "Too warm")]


def _hours(discomfort: FloatArray, units: str) -> list[str]:
    return [_whole(float(f"{value:.2g}")) for value in DEGREE_HOURS.from_si(discomfort, units)]


def _room(reduction: Reduction, key: Key, room: int) -> str:
    name, tag = reduction.full.rooms[room], key.room_tags[room]
    return shortened(name, SHORT_NAME, 1) + f" ({tag})" * (tag not in ("", name))
