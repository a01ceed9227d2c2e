"""The public set-point controller, in a loop of its user's own."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import buildingreduce as br
from buildingreduce.domain.operation.sources import Thermostat
from buildingreduce.domain.ports import Ports
from buildingreduce.simulation.controllers.linear_program import LinearProgram

from operations import operated_corridor
from support import corridor

MONDAY = datetime(2018, 1, 15)
READINGS = {"1": 21.0, "2": 17.5, "3": 21.0}


@pytest.fixture
def controller():
    return br.SetpointController(operated_corridor(), tariff="example")


def heat_while_dear(price):
    """A day in a building that loses 20% more than the model, under integrating thermostats."""
    plan, controller = operated_corridor(), br.SetpointController(operated_corridor())
    ports, leaky = Ports.one_each(controller.zones, [0, 1, 2]), 1.2 * plan.outdoor_conductance
    plant = br.to_control(
        replace(plan, heaters=ports, sensors=ports, outdoor_conductance=leaky), 60
    )
    state, heat, dear = np.full(plant.nstates, 19.0), np.zeros((30, 3)), 0
    air = np.full((30, 3), 19.0)
    for time in pd.date_range(MONDAY, periods=32, freq=controller.interval):
        forecast = controller.forecast(time)
        is_dear = (forecast.index.hour >= 14) & (forecast.index.hour < 16)
        forecast["electricity price"] = np.where(is_dear, price, 0.1)
        read, given = (pd.Series(v.mean(axis=0), controller.zones) for v in (air, heat))
        sent = controller.step(time, read, heat=given, forecast=forecast).heating.to_numpy()
        assert (sent >= forecast.filter(like="heating").iloc[0]).all()
        known = forecast.iloc[0][list(plant.input_labels[3:])].to_numpy()
        for minute in range(30):
            air[minute] = plant.C @ state
            heat[minute] = np.maximum(heat[minute - 1] + 300 * (sent - air[minute]), 0)
            state = plant.A @ state + plant.B @ np.append(heat[minute], known)
        dear += heat.sum() * is_dear[0]
    return dear


def test_it_stores_heat_before_a_dear_afternoon():
    assert heat_while_dear(5.0) < 0.9 * heat_while_dear(0.1)


def test_a_forecast_replaces_only_what_it_covers(controller):
    meeting = pd.DataFrame({"3 heating": [22.5, 23]}, [MONDAY, MONDAY + timedelta(hours=1)])
    sent = controller.step(MONDAY + timedelta(hours=1.5), READINGS, forecast=meeting)
    assert sent.loc["3"].tolist() == [23, 24]
    assert np.isnan(sent.loc["2", "cooling"])
    assert controller.forecast(MONDAY)["3 heating"].iloc[0] == 15.5
    assert controller.step(MONDAY + timedelta(hours=2), READINGS).loc["3", "heating"] < 22


def test_time_zones_gaps_and_failed_sensors(controller):
    # The example weather is five hours behind UTC.
    almost = datetime(2018, 1, 15, 12, 59, 40, tzinfo=UTC)
    assert controller.forecast(almost).index[0] == MONDAY + timedelta(hours=8)
    for days in (0, 0, 1 / 48, 30, -400):
        sent = controller.step(almost + timedelta(days), {"1": np.nan, "3": 20})
        assert sent.heating.between(15.5, 26).all()


def test_a_merged_zones_fitted_offsets_are_no_set_points():
    rows = [Thermostat(room=room, heating_setpoint=20.0) for room in "123456"]
    plan = operated_corridor(thermostats=rows)
    reduction = br.reduce(plan, clusters=dict.fromkeys("123456", "all"), method="operation")
    assert any(row.heating_offset for row in reduction.reduced.operation.thermostats)
    band = br.SetpointController(reduction).forecast(MONDAY)["all heating"]
    np.testing.assert_allclose(band, 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": "noon"}, "not a time"),
        ({"temperatures": [20, 20, 20]}, "by zone"),
        ({"temperatures": {"4": 20}}, '"4", which is not a zone'),
        ({"temperatures": {"1": 70}}, "not that of a room in °C"),
        ({"heat": {"1": "much"}}, "finite numbers"),
        ({"electricity": np.inf}, "finite numbers"),
        ({"forecast": pd.DataFrame({"outdoor": [1.0]})}, "rising times"),
        ({"forecast": pd.DataFrame({"outdor": [1.0]}, [MONDAY])}, 'Did you mean "outdoor"'),
        ({"forecast": pd.DataFrame({"outdoor": [1.0]}, [datetime(2017, 1, 1)])}, "has no row"),
        ({"forecast": pd.DataFrame({"3 heating": [30.0]}, [MONDAY])}, "above the cooling"),
    ],
)
def test_faulty_arguments(controller, arguments, message):
    with pytest.raises(br.InputError, match=message):
        controller.step(**{"time": MONDAY, "temperatures": READINGS} | arguments)


def test_it_needs_operation_and_thermostats():
    with pytest.raises(br.InputError, match="no operation"):
        br.SetpointController(corridor())
    with pytest.raises(br.InputError, match="no thermostats"):
        br.SetpointController(operated_corridor(thermostats=[]))


@pytest.mark.parametrize(("extra", "counted"), [(0, 0), (-300, 0), (600, 600)])
def test_heat_taken_beyond_the_plan_counts_towards_the_peak(monkeypatch, extra, counted):
    # With no tariff, heating is electric with a COP of 1.
    controller, solve, seen = br.SetpointController(operated_corridor()), LinearProgram.solve, []

    def watched(program, problem):
        seen.append((problem, solve(program, problem)))
        return seen[-1][1]

    monkeypatch.setattr(LinearProgram, "solve", watched)
    noon = MONDAY + timedelta(hours=12)
    band = controller.forecast(noon).filter(like="heating").iloc[0].set_axis(controller.zones)
    sent = controller.step(noon, band).heating
    heat = pd.Series(seen[0][1].heat, controller.zones, copy=True)
    assert sent["1"] == pytest.approx(band["1"])
    heat["1"] += extra
    controller.step(noon + controller.interval, sent, heat=heat)
    base = seen[1][0].base
    assert base[0] - base[1] == pytest.approx(counted, abs=1e-3)
