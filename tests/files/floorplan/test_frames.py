"""Floorplans as DataFrames: the way out, and the way back through the files' checks."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import buildingreduce as br

from support import EXAMPLES, corridor, random_building


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_frames_give_the_building_back(assert_same, seed, rooms):
    building = random_building(seed, rooms)
    assert_same(br.from_frames(building.to_frames()), building)


def test_frames_are_the_tables_that_are_written(assert_same, tmp_path):
    building = br.read_floorplan(EXAMPLES / "office-wing")
    br.write_floorplan(building, tmp_path / "plan")
    frames = building.to_frames()
    assert sorted(frames) == sorted(path.stem for path in (tmp_path / "plan").glob("*.csv"))
    read = {name: pd.read_csv(tmp_path / "plan" / f"{name}.csv") for name in frames}
    assert all(list(read[name]) == list(frames[name]) for name in frames)
    assert_same(br.from_frames(read), building)
    assert_same(br.from_frames(frames), building)


def test_names_stay_text():
    names = ("007", "1.10", "1.1", "NA", "=1+1", "'=A")
    assert br.from_frames(replace(corridor(), rooms=names).to_frames()).rooms == names


def test_editing_a_frame_leaves_the_building_alone():
    building = replace(corridor(), area=np.ones(6))
    rooms = building.to_frames()["rooms"]
    rooms.iloc[0, 1:] = 2.0
    assert (building.area[0], building.air_capacitance[0]) == (1, 43_500)


def test_an_index_of_numbers_other_units_and_booleans():
    rooms = corridor().to_frames()["rooms"].iloc[:2, 2:].set_axis(pd.Index([101, 102], name="Room"))
    rooms["air_capacitance"], rooms["keep"] = ["43.5 kJ/K", "1 Btu/F"], [True, False]
    walls = pd.DataFrame({"room_a": [101.0], "room_b": [102], "conductance [kW/K]": [1.5]})
    building = br.from_frames({"rooms": rooms, "walls": walls}, name="pair")
    assert (building.name, building.rooms, building.keep.tolist()) == (
        "pair",
        ("101", "102"),
        [True, False],
    )
    np.testing.assert_allclose(building.air_capacitance, [43_500, 1899.1], rtol=1e-4)
    assert building.wall_conductance.tolist() == [1500]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.pop("walls"), 'no "walls"'),
        (lambda f: f.update(sensor=f.pop("sensors")), 'Did you mean "sensors"'),
        (lambda f: f.update(walls=[1, 2]), "must be a DataFrame"),
        (
            lambda f: f["walls"].replace("4", "44", inplace=True),
            r'\["walls"\], rows? 2.*"44" is not a room',
        ),
        (lambda f: f["rooms"].replace(43_500, -1, inplace=True), "negative"),
        (lambda f: f["rooms"].replace(43_500, np.inf, inplace=True), "air_capacitance"),
        (
            lambda f: f.update(walls=f["walls"].rename(columns={"resistance [K/W]": "resistance"})),
            "no unit",
        ),
    ],
)
def test_faults_are_those_of_files(change, message):
    frames = corridor().to_frames()
    change(frames)
    with pytest.raises(br.InputError, match=message):
        br.from_frames(frames)
