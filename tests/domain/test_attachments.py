"""The masses that a calibration adds are no rooms to the checks, the names and `simulate`."""

from dataclasses import replace

import numpy as np
import pytest

import buildingreduce as br
from buildingreduce.domain.attachments import added_masses, with_masses_folded
from buildingreduce.domain.lumping import lump
from buildingreduce.domain.plausibility import plausibility_remarks, plausibility_warnings
from buildingreduce.domain.ports import Ports

PORTS = dict.fromkeys(("heaters", "sensors"), Ports.one_each(["a", "b"], [0, 1]))


def house(third="a envelope"):
    return br.Building(
        rooms=("a", "b", third, "b furnishings"),
        air_capacitance=[7e4, 7e4, 9e6, 1e6],
        mass_capacitance=[4e6, 4e6, 0, 0],
        internal_conductance=[200, 200, 0, 0],
        outdoor_conductance=[0.3, 0, 20, 0],
        ground_conductance=[0, 5, 0, 0],
        wall_rooms=[[0, 1], [0, 2], [3, 1]],
        wall_conductance=[40, 60, 100],
        area=[20, 20, np.nan, np.nan],
        **PORTS,
    )


def test_folding_keeps_the_stored_heat_and_the_steady_loss():
    folded = with_masses_folded(house())
    assert folded.rooms == ("a", "b")
    assert folded.mass_capacitance.tolist() == [13e6, 5e6]
    assert folded.internal_conductance.tolist() == [260, 300]
    assert folded.outdoor_conductance == pytest.approx([0.3 + 1 / (1 / 60 + 1 / 20), 0])
    assert (folded.wall_rooms.tolist(), folded.wall_conductance.tolist()) == ([[0, 1]], [40])


def test_only_the_names_of_a_calibration_are_spared_the_doubts():
    assert not plausibility_warnings(house()) + plausibility_remarks(house())
    assert added_masses(house("garage")).tolist() == [False, False, False, True]
    assert [note.code for note in plausibility_warnings(house("garage"))] == ["unit-slip"]
    assert list(plausibility_remarks(house("garage"))[0].names) == ["garage"]


def test_a_cluster_is_named_after_a_real_room():
    assert lump(house(), np.zeros(4, int)).rooms == ("a +3",)


def test_a_calibrated_floorplan_with_more_rooms_runs_beside_its_source(tmp_path):
    source = with_masses_folded(house())
    br.write_floorplan(house(), tmp_path)
    (tmp_path / "summary.json").write_text('{"trusted": true}')
    found = br.simulate(replace(source, **PORTS), tmp_path).temperatures
    np.testing.assert_allclose(
        found["reduced"], br.simulate(house()).temperatures["full"], atol=1e-6
    )
