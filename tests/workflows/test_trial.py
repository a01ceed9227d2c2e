"""A trial with operation: from Python, from the command, and in the real EnergyPlus."""

import json
import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from energyplus_models import EXAMPLE, bundled, needs_energyplus
from pypdf import PdfReader
from scipy.linalg import expm
from scipy.signal import lsim

import buildingreduce as br
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.ports import Ports
from buildingreduce.simulation.controllers import setpoint

from operations import example_weather, operated_corridor
from support import run

CLUSTERS = {"1": "west", "2": "west", "3": "3", "4": "east", "5": "east", "6": "east"}
ROOMS = ["1", "2", "3"]  # which have thermostats


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    br.write_floorplan(operated_corridor(), folder / "full")
    reduction = br.reduce(br.read_floorplan(folder / "full"), clusters=CLUSTERS, fit="none")
    br.write_results(reduction, folder / "reduced", pdf=False)
    (folder / "rates.csv").write_text(
        "item,value,unit,days,from,to\nelectricity,0.1,per kWh,,,\n"
        "electricity,0.9,per kWh,weekdays,10:00,14:00\ndemand,10,per kW,,,\nheating COP,2,,,,\n"
    )
    return folder / "full", folder / "reduced", folder / "rates.csv", reduction


@pytest.fixture(scope="module")
def result(plans):
    return br.trial(plans[3].full, plans[3], tariff=plans[2], start=date(2018, 1, 15))


def test_the_command_writes_what_python_gives(plans, result, tmp_path):
    options = ("--tariff", plans[2], "--start", "2018-01-15", "--out", tmp_path)
    assert run("trial", *plans[:2], *options).exit_code == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    for key, scores in result.scores.drop(columns="solve_seconds").items():
        assert summary[key] == pytest.approx(scores.to_dict(), rel=1e-6, abs=1e-6)
    written = pd.read_csv(
        tmp_path / "temperatures.csv", index_col="period ending", parse_dates=True
    )
    assert written.index.equals(result.temperatures.index)
    np.testing.assert_allclose(written["3 full [°C]"], result.temperatures["full", "3"], atol=1e-4)
    page = PdfReader(tmp_path / "report.pdf").pages[0].extract_text()
    assert f"{summary['cost']['reduced']:.2f}" in page


def test_the_heat_gives_the_temperatures_in_scipy(result):
    """Two runs differ only in their heat, and in a state at the start, which is fitted."""
    ports = Ports.one_each(ROOMS, [0, 1, 2])
    model = br.state_space(
        replace(operated_corridor(), operation=None, heaters=ports, sensors=ports)
    )
    a, b, c = model.A.toarray(), model.B.toarray()[:, :3], model.C.toarray()
    heat, air = (t["reduced"] - t["thermostat"] for t in (result.power, result.temperatures))
    heat = np.vstack([heat, np.zeros(3)])
    expected = lsim((a, b, c, np.zeros((3, 3))), heat, 600.0 * np.arange(1009), interp=False)[1]
    free = [c @ np.linalg.matrix_power(expm(600 * a), k) for k in range(1, 1009)]
    free, left = np.vstack(free), (air.to_numpy() - expected[1:]).ravel()
    assert air.std().max() > 1
    np.testing.assert_allclose(free @ np.linalg.lstsq(free, left)[0], left, atol=1e-6)


def test_the_scores_follow_from_the_series(result):
    starts = result.power.index - pd.Timedelta("10min")
    dear = (starts.day_of_week < 5) & (starts.hour >= 10) & (starts.hour < 14)
    for name, scores in result.scores.iterrows():
        heat = result.power[name]
        drawn = (heat.clip(lower=0) / 2 - heat.clip(upper=0)).sum(axis=1).set_axis(starts) / 1000
        peak = drawn.resample("30min").mean().max()
        cost = (drawn * np.where(dear, 0.9, 0.1)).sum() / 6 + 10 * peak * 7 / (365 / 12)
        by_hand = [drawn.sum() / 6, peak, cost]
        assert scores[["energy_kwh", "peak_kw", "cost"]].tolist() == pytest.approx(by_hand)
        air, band = result.temperatures[name, "3"], result.conditions
        cold = (band["3 lowest"] - air).clip(lower=0)[band["3 lowest"] == 21].sum()
        warm = (air - 24).clip(lower=0).sum()
        assert result.discomfort.loc["3", name] == pytest.approx((cold + warm) / 6)


def test_planning_pays_and_optimal_start_is_a_fair_rival(result):
    cost, discomfort = result.scores.cost, result.scores.discomfort_kh
    assert cost["full"] < 0.97 * cost["early_start"]
    assert discomfort["early_start"] < 0.5 * discomfort["thermostat"]
    assert discomfort["full"] < discomfort["thermostat"]


def test_a_zone_has_one_set_point_within_the_bands_of_all_its_rooms(result):
    sent, band = result.set_points, result.conditions
    assert sent["reduced", "1 heating"].equals(sent["reduced", "2 heating"])
    assert not sent["full", "1 heating"].equals(sent["full", "2 heating"])
    for name in result.scores.index:
        assert all((sent[name, f"{r} heating"] >= band[f"{r} lowest"]).all() for r in ROOMS)
        assert (sent[name, "3 heating"] <= sent[name, "3 cooling"]).all()


def test_a_result_cannot_be_changed_and_can_be_pickled_and_drawn(result):
    frame = result.power
    frame.iloc[:] = 0
    copy = pickle.loads(pickle.dumps(result))
    assert copy.power.equals(result.power)
    assert copy.power.abs().to_numpy().sum() > 0
    lines = {line.get_label(): line for line in result.plot("3", units="ip").axes[0].lines}
    np.testing.assert_allclose(lines["Full"].get_ydata(), 32 + 1.8 * copy.temperatures["full", "3"])


def test_a_small_limit_is_warned_of_and_a_large_model_is_left_out(plans, monkeypatch):
    monkeypatch.setattr(setpoint, "MAX_ROOMS", 3)
    weak = br.trial(plans[0], br.read_reduction(plans[1]), limit={"3": 100})
    assert list(weak.scores.index) == ["reduced", "thermostat"]
    assert weak.power["reduced", "3"].max() == 100
    codes = {note.code: note for note in weak.notes}
    assert "full-too-large" in codes
    assert "3" in codes["band-too-cold"].names
    assert "`limit`" in codes["band-too-cold"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"comfort": (20, 24)}, "its own set points are the band"),
        ({"limit": {"4": 100}}, "not a room with a thermostat"),
        ({"limit": -1}, "zero or more"),
        ({"limit": 5, "energyplus": EXAMPLE}, "own HVAC sets the limits"),
        ({"tariff": 0.1}, "must be a path"),
        pytest.param({"energyplus": EXAMPLE}, "no zone named", marks=needs_energyplus),
    ],
)
def test_faulty_arguments(plans, options, message):
    with pytest.raises(br.InputError, match=message):
        br.trial(plans[3].full, plans[3], **options)


def test_days_that_the_weather_lacks(plans, tmp_path):
    lines = example_weather().text.splitlines()[: 8 + 24 * 31]
    lines[7] = "DATA PERIODS,1,1,Data,Sunday,1/1,1/31"
    (tmp_path / "january.epw").write_text("\n".join(lines) + "\n")
    with pytest.raises(br.InputError, match=r"no weather for 27 December.*lead-in week"):
        br.trial(plans[3].full, plans[3], weather=tmp_path / "january.epw", start="Jan3")


@needs_energyplus
def test_a_closed_loop_in_energyplus(monkeypatch):
    monkeypatch.setattr(setpoint, "MAX_ROOMS", 2)  # the benchmark runs `full` too
    model, weather = bundled("RefBldgSmallOfficeNew2004_Chicago.idf")
    office = br.import_building(model, weather=weather).building
    zones = {room: "attic" if room == "Attic" else "offices" for room in office.rooms}
    reduction = br.reduce(office, clusters=zones, fit="none")
    result = br.trial(office, reduction, energyplus=model, tariff="example", start="2017-07-16")

    # The thermostat run follows the model's own schedule, and the others our set points.
    hourly = Conditions(office, date(2017, 7, 16), 7).cooling[:, office.room_index["Core_ZN"]]
    air, sent = result.temperatures, result.set_points["reduced", "Core_ZN cooling"]
    working = np.repeat(hourly == 24, 6)
    assert air["thermostat", "Core_ZN"][working].median() == pytest.approx(24, abs=0.05)
    precooled = working & (sent < 23.6)
    assert precooled.sum() > 6
    assert (air["reduced", "Core_ZN"] - sent)[precooled].abs().median() < 0.1
    scores = result.scores
    assert scores.cost["reduced"] < 1.01 * scores.cost["early_start"]
    assert scores.discomfort_kh["reduced"] < scores.discomfort_kh["early_start"] + 5
    # Air conditioners with their fans, by the meters, against the heat that they remove.
    removed = -result.power["thermostat"].clip(upper=0).to_numpy().sum() / 6000
    assert 1 < removed / scores.electricity_kwh["thermostat"] < 4
