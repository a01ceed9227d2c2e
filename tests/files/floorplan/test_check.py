"""The check command, and the warnings that it shares with reduce."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.plausibility import plausibility_warnings
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.reader import inspect_floorplan, read_floorplan
from buildingreduce.files.tables.findings import Findings
from buildingreduce.report.sanity import sanity_figures, sanity_row

from support import EXAMPLES, SHARED, corridor, needs_shared, run

COLUMNS = {
    "air_capacitance": "air_capacitance",
    "mass_capacitance": "mass_capacitance",
    "internal_conductance": "internal_resistance",
    "outdoor_conductance": "outdoor_resistance",
    "wall_conductance": "wall",
}


@pytest.mark.parametrize("example", ["corridor", "office-wing", "primary-school"])
def test_examples_are_clean(example):
    result = run("check", EXAMPLES / example)
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.endswith("No problems found.\n")


def test_check_shows_what_was_read():
    shown = run("check", EXAMPLES / "office-wing", "--units", "ip").stdout
    assert "22 rooms, 51 walls, 4 heaters, 3 gains, 5 sensors" in shown
    assert 'Ignored: "Occupants"' in shown
    assert "air capacitance Btu/°F 22 43.2 64.8 115" in " ".join(shown.split())


def test_check_lists_errors_and_warnings_together(plan):
    plan.put("rooms", 2, 1, "[bold]").put("walls", 2, 0, "\x1b[2J").put("walls", 3, 0, "3")
    result = run("check", plan.folder)
    assert result.exit_code == 2
    assert [line.split(":")[0] for line in result.stderr.splitlines()] == [
        "Warning",
        "Error",
        "Error",
    ]
    assert '"[bold]"' in result.stderr
    assert "\x1b" not in result.stderr


@pytest.mark.parametrize("command", ["check", "reduce"])
def test_warnings_reach_the_user(plan, tmp_path, command):
    plan.put("walls", 3, 0, "3").put("rooms", 1, 2, "mass_capacitance [kJ/K]")
    options = ["--rooms", 3, "--no-pdf", "--out", tmp_path / "out"] * (command == "reduce")
    result = run(command, plan.folder, *options)
    assert result.exit_code == 0
    for warning in ("to itself", "Check the unit of mass_capacitance", "no wall joins"):
        assert warning in result.stderr


def test_check_loads_neither_cvxpy_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "buildingreduce", "check"]
    loaded = subprocess.run(
        [*command, EXAMPLES / "corridor"], capture_output=True, check=True
    ).stderr
    assert b"numpy" in loaded
    assert b"cvxpy" not in loaded
    assert b"matplotlib" not in loaded


@pytest.mark.parametrize("example", ["corridor", "office-wing", "primary-school"])
@pytest.mark.parametrize("factor", [1e-3, 1e3])
@pytest.mark.parametrize("field", COLUMNS)
def test_a_column_that_is_a_thousand_times_off(example, field, factor):
    building = read_floorplan(EXAMPLES / example)
    found = plausibility_warnings(replace(building, **{field: getattr(building, field) * factor}))
    assert found
    assert all("Check the unit" in doubt and COLUMNS[field] in doubt for doubt in found)


@pytest.mark.parametrize("factor", [1e-3, 1e3])
@pytest.mark.parametrize("field", COLUMNS)
def test_one_value_that_is_a_thousand_times_off(field, factor):
    values = getattr(corridor(), field).copy()
    values[4] *= factor
    (doubt,) = plausibility_warnings(replace(corridor(), **{field: values}))
    assert COLUMNS[field] in doubt
    assert '"5"' in doubt


def test_a_sliver_of_wall_beside_others_is_no_slip():
    walls = [*corridor().wall_rooms, (0, 5)]
    assert not plausibility_warnings(
        replace(corridor(), wall_rooms=walls, wall_conductance=[60] * 5 + [0.01])
    )


def test_a_part_that_is_cut_off():
    building = replace(
        corridor(),
        wall_rooms=[(0, 1), (1, 2), (2, 3), (4, 5)],
        wall_conductance=[60] * 4,
        outdoor_conductance=[40, 40, 40, 40, 0, 0],
        heaters=Ports.one_each(["near", "far"], [0, 5]),
    )
    apart, floating, unfelt = plausibility_warnings(building)
    assert '2 parts that no wall joins: rooms "5", "6"' in apart
    assert 'no path to outdoors or ground from rooms "5", "6"' in floating
    assert 'No sensor can feel heater "far":' in unfelt


@pytest.mark.parametrize(("shares", "message"), [([60, 40], "percentages"), ([0, 0], "all zero")])
def test_doubtful_shares(shares, message):
    (doubt,) = plausibility_warnings(
        replace(corridor(), heaters=Ports(("h",), [0, 0], [1, 2], shares))
    )
    assert message in doubt


@needs_shared
def test_real_buildings_raise_no_false_alarm():
    found = {
        path.parent.name: plausibility_warnings(with_ports(read_floorplan(path))[0])
        for path in SHARED.glob("floorplans/*/rooms.csv")
    }
    # These two model only some of their floors, which therefore do not touch.
    assert {name for name in found if found[name]} == {"large-hotel", "midrise-apartment"}
    assert all("no wall joins" in doubt for each in found.values() for doubt in each)


def test_the_sanity_table_against_a_hand_calculation():
    building = replace(corridor(), area=[12] * 6)
    figures = {figure.name: figure for figure in sanity_figures(building, np.full(6, 6.03))}
    assert {name: figure.value for name, figure in figures.items()} == pytest.approx(
        {
            "height of the air": 43_500 / 1206 / 12,
            "heat loss": 1 / 0.023 / 12,
            "  to the ground": 0,
            "infiltration": 0.005 / 12,
            "  in air changes": 6.03 * 3600 / 43_500,
            "mass": 770_000,
            "air to mass": 500 / 12,
            "time constant, air": 43_500 / (500 + 1 / 0.023),
            "  mass": 9.24e6 * 0.002,
            "  whole building": (9.24e6 + 43_500) * 0.023,
        }
    )
    assert sanity_row(figures["mass"], "si") == ["mass", "kJ/m²K", "770", "30–500", "high", "770"]
    assert sanity_row(figures["mass"], "ip")[2] == "37.7"  # 1 Btu/(ft²·°F) is 20.44 kJ/(m²·K)


@pytest.mark.parametrize(
    ("field", "factor", "marked"),
    [
        ("infiltration", 1 / 20, "infiltration"),
        ("ground_conductance", 0, "  to the ground"),
        ("air_capacitance", 1.7, "height of the air"),
        ("outdoor_conductance", 5.68, "heat loss"),
    ],
)
def test_silent_faults_show_in_the_sanity_table(field, factor, marked):
    building, *_, infiltration = inspect_floorplan(EXAMPLES / "room-schedule", Findings())
    if field == "infiltration":
        infiltration = factor * infiltration
    else:
        building = replace(building, **{field: factor * getattr(building, field)})
    assert marked in [f.name for f in sanity_figures(building, infiltration) if f.verdict]


def test_check_cuts_a_long_list_of_derived_rooms_short(plan):
    rooms = "".join(f"{i},10,3,light\n" for i in range(1, 51))
    plan.write(rooms="room,area [m2],height [m],construction\n" + rooms)
    assert "and 10 more" in run("check", plan.folder).stdout
