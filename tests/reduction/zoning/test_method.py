"""The operation method, against fresh runs of the floorplans that it writes."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from zoned import ROOMS, four_zones, offices, without_weather

import buildingreduce as br
from buildingreduce.domain.building import connected_parts
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.thermostats import run_thermostats
from buildingreduce.domain.room import ROOM_VALUES
from buildingreduce.reduction.name_order import in_name_order

from support import corridor, run

QUICK = {"effort": 0.1}


def fresh_run(building):
    conditions = Conditions(building)
    return conditions, run_thermostats(building, conditions)


def sides(heat):
    return np.maximum(heat, 0).sum(axis=1), np.maximum(-heat, 0).sum(axis=1)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("zones")
    br.write_results(four_zones(), out, pdf=False)
    return out


def test_rooms_that_need_the_same_are_found_wherever_they_are_and_named():
    zones = four_zones()
    assert (zones.method, zones.fit, zones.merge) == ("operation", "all", "any")
    names = {"N": "North offices", "S": "South offices", "I": "Server", "B": "Stores"}
    assert zones.clusters == {room: names[room[0]] for room in ROOMS}


def test_each_zone_with_a_thermostat_has_one_heater_and_one_sensor():
    reduced = four_zones().reduced
    for ports in (reduced.heaters, reduced.sensors):
        assert ports.names == reduced.rooms[:3]
        assert ports.matrix(4).toarray() == pytest.approx(np.eye(4, 3))


def test_the_summary_holds_for_the_floorplan_and_the_readout_as_they_are_written(written):
    summary = json.loads((written / "summary.json").read_bytes())
    reduced, truth = br.read_floorplan(written), fresh_run(offices())[1]
    conditions, found = fresh_run(reduced)
    (heating, cooling), (heats, cools) = sides(truth.heat), sides(found.heat)
    error = np.sqrt(np.mean((heats - heating) ** 2 + (cools - cooling) ** 2))
    assert summary["load_error"] == pytest.approx(error / np.mean(heating + cooling), rel=1e-4)
    assert summary["heating_bias"] == pytest.approx(heats.sum() / heating.sum() - 1, abs=1e-6)
    assert summary["cooling_bias"] == pytest.approx(cools.sum() / cooling.sum() - 1, abs=1e-6)

    signals = dict(zip(reduced.rooms, found.heat.T, strict=True))
    signals |= {f"{room} gain": conditions.gains[:, i] for i, room in enumerate(reduced.rooms)}
    signals |= {"outdoor": conditions.outdoor, "ground": conditions.ground}
    with np.load(written / "model.npz") as model:
        rooms = model["C_readout"] @ np.hstack([found.temperature, found.mass]).T
        rooms += model["D_readout"] @ np.array([signals[name] for name in model["inputs"]])
        temperatures = np.hstack([model["C_readout"], model["D_readout"][:, -2:]])
    squares = ((rooms.T - truth.temperature) ** 2).mean(axis=0)
    error = np.sqrt(np.average(squares, weights=offices().area))
    assert summary["room_error_k"] == pytest.approx(error, rel=1e-4)
    assert error < summary["zone_error_k"]
    assert temperatures.sum(axis=1) == pytest.approx(1)
    assert abs(temperatures).sum(axis=1).max() <= 5


def test_the_tables_of_loads_agree_with_each_other(written):
    hourly, zones, rooms = (
        pd.read_csv(written / f"{name}.csv", index_col=0)
        for name in ("hourly_loads", "zones", "comfort")
    )
    frame = four_zones().hourly_loads
    assert list(frame.index) == list(pd.DatetimeIndex(hourly.index))
    assert frame.to_numpy() == pytest.approx(hourly.to_numpy())
    holders = zones["thermostat_room"].dropna()
    assert list(rooms.loc[holders, "zone"]) == list(holders.index) == list(zones.index[:3])
    assert rooms.loc[holders, ["too_cold [K·h]", "too_warm [K·h]"]].to_numpy().max() < 1
    assert list(zones["windows"]) == ["north", "south", "no outside wall", "no outside wall"]


def test_all_the_rooms_give_no_error():
    same = br.reduce(offices(), len(ROOMS))
    assert same.reduced.rooms == ROOMS
    assert (same.error, same.readout_error, same.load_error, same.room_error_k) == (0, 0, 0, 0)
    assert same.loads.discomfort.max() < 1e-3


def test_the_order_of_the_rows_changes_nothing():
    building = offices()
    ordered, place, _ = in_name_order(building)
    ordered = replace(ordered, area=building.area[np.argsort(place)], operation=building.operation)
    found = br.reduce(ordered, 4, effort=0.3)
    assert found.clusters == four_zones().clusters
    assert found.load_error == pytest.approx(four_zones().load_error, rel=0.02)


@pytest.mark.parametrize("fit", ["none", "walls", "all"])
def test_a_fit_changes_only_what_it_may(fit):
    found = br.reduce(replace(offices(), keep=np.isin(np.arange(10), [0, 3])), 5, fit=fit, **QUICK)
    reduced, lumped, merged = found.reduced, found.lumped, np.bincount(found.labels) > 1
    assert {ROOMS[0], ROOMS[3]} <= set(reduced.names_of(~merged))
    for name in (*ROOM_VALUES, "wall_conductance"):
        free = merged[reduced.wall_rooms].any(axis=1) if "wall" in name else merged & (fit == "all")
        free &= fit != "none"
        ratios = getattr(reduced, name) / getattr(lumped, name)
        assert (ratios[~free] == 1).all()
        assert (ratios != 1).any() == free.any()
        assert abs(np.log10(ratios)).max() <= 1
    moved = {t.room for t in reduced.operation.thermostats if t.heating_offset or t.cooling_offset}
    assert moved <= set(reduced.names_of(merged))
    assert bool(moved) == (fit != "none")


def test_groups_and_walls_bind_the_zones():
    building = replace(offices(), group=tuple("abbabbabab"))
    found = br.reduce(building, 5, merge="adjacent", **QUICK)
    a, b = found.labels[building.wall_rooms.T]
    assert connected_parts(building.wall_rooms[a == b], 10).max() == 4
    assert len(set(zip(found.labels, building.group, strict=True))) == 5
    with pytest.raises(br.InputError, match="smallest size possible is 2"):
        br.reduce(building, 1)


def test_a_tolerance_is_on_the_load_error():
    found = br.reduce(offices(), tolerance=0.03, **QUICK)
    size, tried = len(found.reduced.rooms), dict(found.sizes_tried)
    assert found.load_error <= 0.03 < tried[size - 1]
    assert size < len(ROOMS)


def test_ones_own_zones_are_fitted_and_set_beside_ours():
    mixed = {room: "Offices" if "Office" in room else room.split()[1] for room in ROOMS}
    mixed["N Office 1"] = "Corner"
    found = br.reduce(offices(), clusters=mixed, **QUICK)
    assert found.reduced.heaters.names == ("N Office 1", "Offices", "Server")
    assert found.automatic_error < 0.5 * found.load_error
    assert found.load_error < 0.9 * found.loads.lumped_error


def test_the_default_method_and_the_loads_of_the_others():
    focused = br.reduce(offices(), 4, focus=[ROOMS[0]], fit="none", **QUICK)
    assert focused.method == "response"
    assert focused.load_error > 3 * four_zones().load_error
    assert focused.reduced.is_operated
    dry = br.reduce(without_weather(offices()), 4, fit="none", **QUICK)
    assert (dry.method, dry.load_error, dry.notes[0].code) == ("response", None, "no-weather")


def test_weather_is_given_to_a_floorplan_that_has_none(tmp_path):
    br.write_floorplan(without_weather(offices()), plan := tmp_path / "plan")
    options = ["--rooms", 4, "--effort", 0.1, "--no-pdf", "--out", tmp_path / "out"]
    refused = run("reduce", plan, "--method", "operation", *options)
    assert (refused.exit_code, "Give --weather an EPW file" in refused.stderr) == (2, True)
    assert "Load error" in run("reduce", plan, "--weather", "example", *options).stdout
    assert br.read_floorplan(tmp_path / "out").is_operated


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "operation"}, 'method="operation" needs thermostats'),
        ({"weather": "example"}, "no operation for the weather"),
        ({"effort": 0}, "`effort` must be a number"),
    ],
)
def test_what_cannot_be_done_is_refused(options, message):
    with pytest.raises(br.InputError, match=message):
        br.reduce(corridor(), 3, **options)


def test_a_result_cannot_be_changed_even_after_pickling():
    zones = pickle.loads(pickle.dumps(four_zones()))
    assert (type(zones), zones.load_error) == (br.Reduction, four_zones().load_error)
    for array in (
        zones.labels,
        zones.loads.full,
        zones.spectra["weather"].full,
        zones.readout.C.data,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(TypeError, match="cannot be changed"):
        zones.errors["heaters"] = 0
    table = zones.room_table
    table["rooms"] = 0
    assert list(zones.room_table["rooms"]) == [3, 3, 2, 2]
    assert json.loads(json.dumps(zones.errors)) == zones.errors
