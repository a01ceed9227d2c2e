"""Floorplans as new users and their spreadsheets wrote them. The inputs are in reports/."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

import buildingreduce as br

from support import run

REPORTS = Path(__file__).with_name("reports")


def read(name):
    return br.read_floorplan(REPORTS / name)


def heat_loss(building):
    return (building.outdoor_conductance + building.ground_conductance).sum()


def areas_times_u(name):
    with (REPORTS / name / "walls.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["room_b"] in ("Outdoors", "Ground")]
    return sum(float(row["area [m2]"]) * float(row["u_value [W/m2K]"]) for row in rows)


def test_the_schedule_reduces_as_it_stands_and_loses_its_areas_times_u(tmp_path):
    name = "no-capacitances/schedule"
    result = run("reduce", REPORTS / name, "--rooms", 4, "--no-pdf", "--out", tmp_path / "out")
    assert (result.exit_code, result.stderr) == (0, "")
    for building in (read(name), br.read_floorplan(tmp_path / "out")):
        assert heat_loss(building) == pytest.approx(areas_times_u(name), rel=1e-12)
    # The same again from the dynamics: with all of its air held 1 K up, this is what it loses.
    model, building = br.state_space(read(name)), read(name)
    storage = np.concatenate([building.air_capacitance, building.mass_capacitance])
    assert -(storage @ model.A @ np.ones(20)) == pytest.approx(169.05)


def test_walls_may_face_outdoors_and_the_ground():
    step1, right = read("outdoors-as-room/step1"), read("outdoors-as-room/right")
    assert (step1.rooms, step1.warnings) == (right.rooms, ())
    assert heat_loss(step1) == pytest.approx(areas_times_u("outdoors-as-room/step1"), rel=1e-12)
    np.testing.assert_allclose(step1.ground_conductance, right.ground_conductance, rtol=1e-3)
    np.testing.assert_allclose(step1.wall_conductance, right.wall_conductance)


def test_outdoors_as_a_room_is_warned_of_and_the_advice_gives_the_right_building(tmp_path):
    (warning,) = read("outdoors-as-room/step2").warnings
    assert (warning.code, warning.names) == ("outside-as-room", ("Outdoors", "Ground"))
    assert "rows 12, 13" in warning
    plan = shutil.copytree(REPORTS / "outdoors-as-room/step2", tmp_path / "plan")
    (plan / "rooms.csv").write_text("\n".join((plan / "rooms.csv").read_text().splitlines()[:11]))
    mended, right = br.read_floorplan(plan), read("outdoors-as-room/right")
    assert (round(heat_loss(mended)), mended.warnings) == (213, ())
    # `right` gives its resistances to three digits.
    np.testing.assert_allclose(mended.outdoor_conductance, right.outdoor_conductance, rtol=3e-3)


def test_a_building_that_is_air_only_gets_a_remark():
    shown = run("check", REPORTS / "no-capacitances/air-only").stdout
    assert "Every room is air only" in shown
    assert "mass kJ/m²K 0 30–500 low" in " ".join(shown.split())


@pytest.mark.parametrize(
    ("name", "first_room"),
    [
        ("ua", [4.95e6, 450, 23, 7.5]),
        ("ground-ignored", [4.95e6, 1000 / 2.222, 1000 / 43.4, 7.5]),
        ("per-area", [30 * 165e3, 30 / 0.13, 23, 0]),
    ],
)
def test_conductances_and_values_per_area(name, first_room):
    building = read(f"room-conductances/{name}")
    assert [values[0] for values in building.room_values.values()][1:] == pytest.approx(first_room)
    assert building.warnings == ()


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("subtotals-as-rooms/subtotals", "rows 4, 8, 9:"),
        ("subtotals-as-rooms/revit-total", "row 7:"),
        ("subtotals-as-rooms/total-average", "rows 7, 8:"),
        ("subtotals-as-rooms/total-on-top", "row 2:"),
        ("wrong-advice/footnote", ""),
        ("wrong-advice/room-1-2", ""),
        ("wrong-advice/ua-heading", ""),
        ("wrong-advice/unit-merged.xlsx", ""),
        ("wrong-advice/xls-folder", ""),
        ("wrong-advice/xls-folder/rooms.xls", ""),
        ("xlsx-used-range/far-column.xlsx", ""),
    ],
)
def test_five_rooms(name, totals):
    building = read(name)
    assert building.rooms == ("Reception", "Office north", "Meeting room", "Corridor", "Store")
    assert building.mass_capacitance.sum() == pytest.approx(19_635_500)
    assert building.outdoor_conductance[0] == pytest.approx(1 / 0.043)
    assert building.wall_conductance == pytest.approx([26.1, 187.575, 22, 11.1])
    assert [(w.code, totals in w) for w in building.warnings] == [("totals", True)] * bool(totals)
