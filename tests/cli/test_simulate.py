"""`simulate`, and which reduced floorplans it accepts."""

import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.signal import lsim

from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.floorplan.writer import write_floorplan, write_tables

from support import corridor, random_building, run


def columns(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: cells for name, *cells in zip(*csv.reader(file), strict=True)}


@pytest.fixture
def simulate(tmp_path):
    def command(*arguments, pdf=False):
        out = tmp_path / "run"
        result = run("simulate", *arguments, "--out", out, *([] if pdf else ["--no-pdf"]))
        assert result.exit_code in (0, 2)
        if result.exit_code:
            assert not out.exists()
            return None, result.stderr
        return json.loads((out / "summary.json").read_text()), result.stderr

    return command


def portless(building):
    return replace(building, heaters=Ports(), sensors=Ports())


def test_the_files_agree_with_each_other(reduced, simulate, tmp_path):
    summary, _ = simulate(*reduced(), pdf=True)
    table = columns(tmp_path / "run/temperatures.csv")
    error = np.array(table["3 reduced [°C]"], float) - np.array(table["3 full [°C]"], float)
    assert len(error) == 7 * 96 + 1
    assert summary["max_error_k"] == pytest.approx(abs(error).max(), abs=2e-5)
    assert summary["rms_error_k"] == pytest.approx(np.sqrt(np.mean(error**2)), abs=2e-5)
    page = PdfReader(tmp_path / "run/report.pdf").pages[0].extract_text()
    assert f"{summary['max_error_k']:.3f} K" in page


def test_own_inputs_give_what_scipy_gives(reduced, simulate, tmp_path):
    power = np.array([1, 3, 0, 2, 2.5])
    rows = "".join(f"{hour},{kw},41\n" for hour, kw in enumerate(power))
    (tmp_path / "in.csv").write_text("time [h],3 [kW],outdoor [F]\n" + rows)
    summary, _ = simulate(reduced()[0], "--inputs", tmp_path / "in.csv")
    assert summary["max_error_k"] is None
    model = state_space(corridor())
    a, b, c, d = (matrix.toarray() for matrix in (model.A, model.B, model.C, model.D))
    inputs = np.column_stack([1000 * power, np.full(5, 5), np.zeros(5)])
    start = -np.linalg.solve(a, b @ inputs[0])
    expected = lsim((a, b, c, d), inputs, 3600.0 * np.arange(5), start, interp=False)[1]
    found = np.array(columns(tmp_path / "run/temperatures.csv")["3 full [°C]"], float)
    np.testing.assert_allclose(found[::4], expected, atol=1e-5)


def test_the_inputs_written_in_inch_pound_units_repeat_the_run(reduced, simulate, tmp_path, epw):
    plans = reduced(random_building(1), "--fit", "none", rooms=6)
    days = ("--weather", epw(), "--start", "Dec31", "--end", "Jan1")
    first, _ = simulate(*plans, *days, "--units", "ip", pdf=True)
    (tmp_path / "run/inputs.csv").rename(tmp_path / "in.csv")
    again, warnings = simulate(*plans, "--inputs", tmp_path / "in.csv")
    assert again["max_error_k"] == pytest.approx(first["max_error_k"], abs=1e-5)
    assert (again["start"], again["end"]) == ("2023-12-31T00:00:00", "2024-01-02T00:00:00")
    assert not warnings


def test_a_dated_series_picks_its_weather_and_is_cut_by_the_days(reduced, simulate, tmp_path, epw):
    rows = "".join(f"2019-01-{day:02},{day}\n" for day in range(10, 15))
    (tmp_path / "in.csv").write_text("time,3 [W]\n" + rows)
    arguments = (*reduced(), "--inputs", tmp_path / "in.csv", "--weather", epw(days=31))
    assert "does not cover" in simulate(*arguments, "--end", "Jan20")[1]
    simulate(*arguments, "--start", "Jan12", "--end", "Jan14")
    inputs = columns(tmp_path / "run/inputs.csv")
    noon = [cells[48] for cells in inputs.values()]
    assert noon[:3] == ["2019-01-12 12:00", "12.00000", "1.12120"]
    assert inputs["time"][-1] == "2019-01-15 00:00"


@pytest.mark.parametrize(
    "options",
    [[], ["--focus", "room 3"], ["--fit", "all"], ["--units", "ip", "--focus", "room 0"]],
)
def test_any_result_of_reduce_belongs_to_its_floorplan(reduced, simulate, options):
    summary, warnings = simulate(*reduced(portless(random_building(2, rooms=7)), *options, rooms=5))
    focus = options[-1:] if "--focus" in options else [f"room {i}" for i in range(7)]
    assert list(summary["sensors"]) == focus
    assert not warnings


def test_a_floorplan_against_itself_has_no_error(reduced, simulate):
    full, _ = reduced(portless(random_building(2, rooms=7)))
    assert simulate(full, full, pdf=True)[0]["max_error_k"] == 0


@pytest.mark.parametrize("fit", ["walls", "all"])
def test_a_result_that_was_reduced_again(reduced, simulate, fit):
    full, once = reduced(
        portless(random_building(2, rooms=7)), "--focus", "room 3", "--fit", fit, rooms=5
    )
    _, twice = reduced(once, "--fit", fit, rooms=4, name="smaller")
    summary, warnings = simulate(full, twice)
    assert summary, warnings
    assert summary["rooms_after"] == 4
    assert fit == "all" or not warnings


def test_an_edited_result_is_compared_with_a_warning(reduced, simulate):
    full, small = reduced()
    before, plan = simulate(full, small)[0], read_floorplan(small)
    write_tables(replace(plan, outdoor_conductance=plan.outdoor_conductance * [1, 2, 1]), small)
    after, warnings = simulate(full, small)
    assert after["max_error_k"] > 5 * before["max_error_k"]
    assert 'room "3"' in warnings


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (random_building(1), "rooms that the full one lacks"),
        (corridor(8), 'no place for room "7", "8"'),
        (corridor(5), "rooms that the full one lacks"),
        (corridor(2, 0), "full floorplan first"),
        (replace(corridor(), mass_capacitance=np.full(6, 5e6)), "do not follow|is at least"),
        (replace(corridor(), wall_conductance=np.ones(5)), "resistances of wall"),
        (
            replace(corridor(), heaters=Ports.one_each(["boiler"], [0])),
            'lacks 1 heater .* "boiler"',
        ),
    ],
)
@pytest.mark.parametrize("fit", ["walls", "all"])
def test_a_result_of_another_building_is_refused(reduced, simulate, tmp_path, other, message, fit):
    write_floorplan(other, tmp_path / "other")
    summary, errors = simulate(tmp_path / "other", reduced(None, "--fit", fit)[1])
    assert summary is None
    assert "does not belong" in errors
    assert re.search(message, errors)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "Jan1"], "Add --weather"),
        (["--weather", "nowhere.epw"], "Cannot read the weather file"),
        (["--focus", "1"], "Leave out --focus"),
    ],
)
def test_faulty_options(reduced, simulate, options, message):
    assert message in simulate(*reduced(), *options)[1]


def test_the_run_says_which_default_heater_and_sensors_it_took(reduced, simulate):
    summary, _ = simulate(*reduced(portless(corridor()), "--fit", "none"))
    for default in ('one named "building" is spread', "every room has one"):
        assert sum(default in note for note in summary["notes"]) == 1
