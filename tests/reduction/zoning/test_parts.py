"""The batched runs, the shared thermostats and the names, each against something simpler."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from zoned import offices

from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.domain.operation.operation import Operation
from buildingreduce.domain.operation.sources import Load, Thermostat
from buildingreduce.reduction.zoning.batch import Models, run_batch
from buildingreduce.reduction.zoning.names import kinds_of, zone_names
from buildingreduce.reduction.zoning.placement import SharedThermostats
from buildingreduce.reduction.zoning.year import Sample, Spells, Year

from operations import example_weather
from support import corridor


@pytest.fixture(scope="module")
def year():
    light = np.arange(10) != 4  # one room is air only
    building = offices()
    masses = {
        name: getattr(building, name) * light
        for name in ("mass_capacitance", "internal_conductance")
    }
    return Year.of(replace(building, **masses))


@settings(max_examples=6)
@given(st.lists(st.integers(0, 5), min_size=10, max_size=10))
def test_a_batch_runs_as_the_lumped_building_does(year, labels):
    labels, spells = renumbered(np.array(labels)), Spells.spread(365, 4, 2, 21)
    zones = Sample.of(year, np.arange(10), spells).lumped(np.array([labels, labels]))
    heat = run_batch(Models.plain(zones), zones)[1][:, 1].swapaxes(1, 2)
    truth = Year.of(lump(year.building, labels)).run.heat[spells.scored]
    # What is left is of the start, which is the full building's, and of three sweeps an hour.
    assert abs(heat - truth).max() < 0.005 * abs(truth).max()


@given(st.integers(1, 400), st.integers(1, 20), st.integers(0, 9))
def test_covering_spells_count_each_hour_once(days, length, lead_in):
    spells = Spells.covering(days, length, lead_in)
    assert (np.bincount(spells.hours.ravel(), spells.once.ravel())[: 24 * days] == 1).all()


def test_a_shared_thermostat_against_a_steady_balance():
    """Three cooled rooms lose heat only to the ground, at 20 °C. One has its load all year."""
    rooms = ("1", "2", "3")
    building = replace(
        corridor(3),
        wall_rooms=[],
        wall_conductance=[],
        mass_capacitance=np.full(3, 1e5),
        outdoor_conductance=np.zeros(3),
        ground_conductance=np.full(3, 100.0),
        ground_temperature=np.full(12, 20.0),
        operation=Operation(
            thermostats=[Thermostat(room=room, cooling_setpoint=24.0) for room in rooms],
            loads=[
                Load(room=r, power=p) for r, p in zip(rooms, (1400.0, 900.0, 900.0), strict=True)
            ],
            weather=example_weather(),
        ),
    )
    shared = SharedThermostats(Year.of(building), np.zeros(3, int))
    assert shared.capacity[1] == pytest.approx([1000, 500, 500], rel=1e-3)
    assert shared.best()[1].max() < 1  # cooling that is sized by the loads suits all
    shared.rises[1] = shared.rises[1] * [[0.5], [1], [1]]
    # Room 1 now lacks 500 W, and so stands 5 K too warm; or else it makes the others too cool.
    discomfort = shared.discomfort(np.array([1]), Spells.covering(365, 14, 2))
    assert discomfort[1] == pytest.approx([5 * 8760, 0, 0], rel=1e-3, abs=1)
    assert shared.best()[0].tolist() == [0]


@pytest.mark.parametrize(
    ("names", "kinds"),
    [
        ("GuestRoom101|GuestRoom202_205", "guest rooms"),
        ("FrontStairsFlr1|RearStairsFlr2|FrontStorageFlr1|RearStorageFlr1", "storage and stairs"),
        ("Mult_Class_1_Pod_1_ZN_1_FLR_1|Corner_Class_2_Pod_3_ZN_1_FLR_1", "classes"),
        ("G SW Apartment|T N1 Apartment", "apartments"),
        ("LOBBY 1|LOBBY 2", "lobbies"),
        ("Büro 1.01|Büro 1.02", "büro"),
        ("Gym|Kitchen|Library|Office", "office, library and others"),
        ("101|L2-3", ""),
    ],
)
def test_kinds_of_rooms(names, kinds):
    assert kinds_of(names.split("|"), np.ones(names.count("|") + 1)) == kinds


def test_names_tell_levels_and_never_clash():
    rooms = ("Office 1", "Office 2", "Office 3", "Office 4", "Lab 1", "Lab 2", "Labs")
    building = replace(corridor(7), rooms=rooms, level=tuple("1123131"))
    names = zone_names(building, np.array([0, 0, 1, 1, 2, 2, 3]))
    assert names == ["Offices (level 1)", "Offices (levels 2-3)", "Labs (2)", "Labs"]
