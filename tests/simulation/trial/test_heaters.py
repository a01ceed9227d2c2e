"""The trial without operation, in which controllers set the heaters' power."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pypdf import PdfReader
from scipy.optimize import linprog
from scipy.signal import lsim

import buildingreduce as br
from buildingreduce.domain.dynamics.discrete import zero_order_hold
from buildingreduce.domain.dynamics.state_space import heat_matrix, state_space
from buildingreduce.domain.operation.tariff import ENERGY_ONLY
from buildingreduce.domain.ports import Ports
from buildingreduce.files.floorplan.writer import write_floorplan
from buildingreduce.simulation import modal
from buildingreduce.simulation.controllers import program
from buildingreduce.simulation.controllers.mpc import Forecast, PredictiveController
from buildingreduce.simulation.modal import modal_model
from buildingreduce.simulation.trial import heaters as trial

from support import corridor, random_building, run

FLAT = ENERGY_ONLY.prices((), date(2001, 1, 1), 1, 3600.0, 86400.0)


@pytest.fixture
def hourly(monkeypatch):
    """Hourly decisions, where a test needs no finer ones: five times as quick."""
    monkeypatch.setattr(trial, "QUICK_WORK", 0)


def tried(plans, out, *options):
    result = run("trial", *plans, "--out", out, *options)
    assert result.exit_code == 0, result.stderr
    return json.loads((out / "summary.json").read_text())


def series(path):
    return np.genfromtxt(path, delimiter=",", skip_header=1, encoding="utf-8")[:, 1:]


def assert_close_to_the_full_controller(summary):
    energy, discomfort = summary["energy_kwh"], summary["discomfort_kh"]
    assert energy["reduced"] == pytest.approx(energy["full"], rel=0.02)
    assert abs(discomfort["reduced"] - discomfort["full"]) <= summary["sensor_count"]
    assert discomfort["reduced"] < discomfort["thermostat"]


def test_the_corridor_at_three_rooms(reduced, tmp_path):
    out = tmp_path / "trial"
    summary = tried(reduced(), out)
    assert_close_to_the_full_controller(summary)
    assert all(seconds > 0 for seconds in summary["solve_seconds"].values())
    page = PdfReader(out / "report.pdf").pages[0].extract_text()
    assert f"{summary['energy_kwh']['reduced']:.1f} kWh" in page

    # The powers written, put through scipy's own simulation, give the temperatures and the scores.
    temperatures, power = series(out / "temperatures.csv"), series(out / "power.csv")
    outdoor, lowest = temperatures[:, 0], temperatures[:, 2]
    model = state_space(corridor())
    a, b, c = (matrix.toarray() for matrix in (model.A, model.B, model.C))
    start = -np.linalg.solve(a, b @ [(18 - outdoor[0]) / 9.036947e-3, outdoor[0], 0])
    times = 300.0 * np.arange(len(outdoor))
    unheated = lsim((a, b[:, 1:2], c, 0), outdoor, times, start)[1]
    for i, name in enumerate(("reduced", "full", "thermostat")):
        heated = lsim((a, b[:, :1], c, 0), np.append(power[:, i], 0), times, interp=False)[1]
        np.testing.assert_allclose(temperatures[:, 4 + i], unheated + heated, atol=1e-3)
        assert summary["energy_kwh"][name] == pytest.approx(power[:, i].sum() / 12_000)
        cold = np.maximum(lowest[:-1] - temperatures[1:, 4 + i], 0).sum() / 12
        assert summary["discomfort_kh"][name] == pytest.approx(cold, abs=1e-3)
    assert 0 <= power.min() <= power.max() <= summary["limits_w"]["3"] + 1e-5


def test_the_filter_takes_up_a_poor_models_offset(reduced, tmp_path, hourly):
    # Plain lumping is 2.2 K off in this weather, which would be some 370 K·h or 9% of the energy.
    summary = tried(reduced(None, "--fit", "none"), tmp_path / "trial", "--no-pdf")
    assert summary["energy_kwh"]["reduced"] == pytest.approx(summary["energy_kwh"]["full"], 0.01)
    assert summary["discomfort_kh"]["reduced"] < 5


@pytest.mark.parametrize("form", ["condensed", "staged"])
def test_both_forms_of_the_program_give_the_first_move_of_a_linear_program(monkeypatch, form):
    building, step, limit = corridor(), 3600.0, 1500.0
    model = state_space(building)
    ad, bd = zero_order_hold(model, step)
    pulses = [(model.C @ np.linalg.matrix_power(ad, k) @ bd)[0, 0] for k in range(24)]
    effect = sum(pulse * np.eye(24, k=-k) for k, pulse in enumerate(pulses))
    floor = np.zeros((25, 1))
    floor[8:] = (effect @ np.append(limit / 2, np.full(23, limit)))[7]  # which takes preheating
    expected = linprog(np.ones(24), -effect, -floor[1:, 0], bounds=(0, limit)).x[0]
    assert 0.1 * limit < expected < 0.9 * limit
    work = {"condensed": 1, "staged": 1, form: 0}
    monkeypatch.setattr(program, "program_work", lambda *_: work)
    monkeypatch.setattr(program, "MOVE_PRICE", 0)
    monkeypatch.setattr(program, "DISCOMFORT_PRICE", 1e4)  # the linear program's band is hard
    # Two heaters in one room, with a third and two thirds of the limit, act as that one.
    modes = modal_model(building, heat_matrix(building)[:, [0, 0]])
    limits = limit * np.array([1, 2]) / 3
    power = program.Planner(modes, limits, 0 * limits, step).first_move(floor, floor + 10, FLAT)
    np.testing.assert_allclose(power, expected * limits / limit, atol=1)


def test_the_forecast_of_a_cooling_night_is_what_scipy_simulates(monkeypatch):
    building, step, outdoor = corridor(), 3600.0, -2.0 * np.arange(26)
    changes = np.column_stack([outdoor, 0 * outdoor])
    heat = np.column_stack([heat_matrix(building).toarray(), np.zeros(6)])
    forecast, none = (
        Forecast(step, changes, np.ones(2, bool), 0 * outdoor, 100.0, FLAT),
        np.zeros(1),
    )
    controller = PredictiveController(
        modal_model(building, heat), forecast, none + 1e3, none, none, 1e7
    )
    floors = []
    monkeypatch.setattr(
        controller.planner, "first_move", lambda floor, *_: floors.append(floor) or none
    )
    controller.decide(0, none)
    model = state_space(building)
    system = (model.A.toarray(), model.B.toarray()[:, 1:2], model.C.toarray(), 0)
    times = 300.0 * np.arange(24 * 12 + 1)
    unheated = lsim(system, -2 * times / step, times)[1]
    np.testing.assert_allclose(-floors[0][:, 0], [unheated[1], *unheated[12::12]], atol=1e-8)


def test_a_building_too_large_gets_the_other_two(reduced, tmp_path, hourly, epw, monkeypatch):
    monkeypatch.setattr(trial, "MAX_STATES", 10)
    monkeypatch.setattr(modal, "EXACT_STATES", 10)
    monkeypatch.setattr(modal, "MAX_EXACT_STATES", 10)
    plans, out = reduced(), tmp_path / "trial"
    options = ("--comfort", "68F", "75F", "--setback", "59F", "--limit", "3=6kW", "--units", "ip")
    summary = tried(plans, out, "--weather", epw(days=20), "--start", "Jan9", *options)
    assert summary["energy_kwh"]["full"] is None
    assert summary["energy_kwh"]["reduced"] == pytest.approx(
        summary["energy_kwh"]["thermostat"], 0.05
    )
    assert (summary["setback_c"], summary["limits_w"]) == (pytest.approx(15), {"3": 6000})
    assert "too large" in PdfReader(out / "report.pdf").pages[0].extract_text()


def test_a_sealed_building_with_gains_and_heaters_away_from_sensors(reduced, tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "CONTROL_STEPS", (6 * 3600.0,) * 2)
    none = np.zeros(4)
    building = replace(random_building(7, 4, 1), outdoor_conductance=none, ground_conductance=none)
    summary = tried(reduced(building, rooms=4), tmp_path / "trial", "--no-pdf")
    # It starts at 20 °C and loses nothing, so it needs no heat.
    assert max(summary["energy_kwh"].values()) < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--comfort", "20", "24"], "with its unit"),
        (["--comfort", "24C", "20C"], "lower edge first"),
        (["--setback", "22C"], "no higher"),
        (["--limit", "4=1kW"], "not a heater"),
        (["--limit", "1,500W"], "not a power"),
        (["--energyplus", "model.idf"], "needs a floorplan with operation"),
    ],
)
def test_faulty_options(reduced, tmp_path, options, message):
    result = run("trial", *reduced(), "--out", tmp_path / "trial", *options)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert not (tmp_path / "trial").exists()


def test_too_many_heaters_and_sensors_are_refused_at_once(tmp_path):
    building = corridor(600)
    ports = Ports.one_each(building.rooms, np.arange(600))
    write_floorplan(replace(building, heaters=ports, sensors=ports), tmp_path / "plan")
    result = run("trial", tmp_path / "plan", tmp_path / "plan", "--out", tmp_path / "trial")
    assert "600 heaters and 600 sensors" in result.stderr


def test_a_plan_at_the_iteration_limit_is_refused(reduced, tmp_path, monkeypatch):
    monkeypatch.setattr(program, "MAX_ITERATIONS", 2)
    result = run("trial", *reduced(), "--out", tmp_path / "trial")
    assert (result.exit_code, "iteration limit" in result.stderr) == (2, True)
    assert not (tmp_path / "trial").exists()


def test_a_room_that_overheats_is_warned_of_until_heaters_may_cool(hourly):
    building = corridor(3, watched=1)
    building = replace(building, gains=Ports.one_each(["ovens"], [1]), area=np.full(3, 500.0))
    plain, cooled = (br.trial(building, building, cooling=choice) for choice in (False, True))
    (warning,) = (note for note in plain.notes if note.warning)
    assert (warning.code, warning.names, "cooling=True" in warning) == (
        "band-too-warm",
        ("2",),
        True,
    )
    assert plain.power.min().min() >= 0
    assert (cooled.power.min() < -1000).all()
    assert (cooled.scores.discomfort_kh < 0.1 * plain.scores.discomfort_kh).all()


def test_a_tariff_moves_heat_out_of_the_dear_hours(reduced, tmp_path, hourly):
    (tmp_path / "rates.csv").write_text(
        "item,value,unit,from,to\nelectricity,0.1,per kWh,,\nelectricity,0.5,per kWh,12,18\n"
        "demand,10,per kW,,\n"
    )
    out = tmp_path / "trial"
    summary = tried(reduced(), out, "--tariff", tmp_path / "rates.csv", "--no-pdf")
    cost, discomfort = summary["cost"], summary["discomfort_kh"]
    assert cost["reduced"] < 0.9 * cost["early_start"]
    assert discomfort["reduced"] < discomfort["early_start"] < discomfort["thermostat"]
    power = series(out / "power.csv")[:, 0].reshape(7, 48, 6).mean(axis=2) / 1000
    by_hand = 0.05 * power.sum() + 0.2 * power[:, 24:36].sum() + 10 * 84 / 365 * power.max()
    assert cost["reduced"] == pytest.approx(by_hand)
