"""Outlines and levels."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from buildingreduce.domain.envelope.description import Zone
from buildingreduce.domain.envelope.geometry import turned
from buildingreduce.domain.envelope.levels import levels
from buildingreduce.domain.envelope.outlines import outline
from buildingreduce.domain.polygons import signed_area


def tile(x, y, width=1, depth=1, z=0):
    return np.array(
        [[x, y, z], [x, y + depth, z], [x + width, y + depth, z], [x + width, y, z]], float
    )


def zone(*faces):
    return Zone("zone", 1, 1, (), footprint=faces)


def test_floors_that_share_part_of_an_edge_are_one_outline():
    (polygon,) = outline(zone(tile(0, 0, 4, 2), tile(0, 2, 1, 3)))
    assert polygon.tolist() == [[0, 0], [4, 0], [4, 2], [1, 2], [1, 5], [0, 5]]


@given(st.sets(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1), st.floats(0, 360))
def test_joining_keeps_the_area_round_courtyards_too(cells, angle):
    polygons = outline(zone(*(turned(tile(x, y), angle) for x, y in cells)))
    assert sum(map(signed_area, polygons)) == approx(len(cells), abs=0.01)
    assert min(map(signed_area, polygons)) > 0


def test_levels_count_from_the_ground_and_keep_plenums_apart():
    def box(x, bottom, top):
        return zone(tile(x, 0, z=bottom), tile(x, 0, z=top))

    basement, room, raised, atrium = box(0, -3, 0), box(0, 0, 3), box(1, 0.6, 3), box(2, 0, 7)
    plenum, upstairs = box(0, 3, 3.8), box(0, 3.8, 7)
    found = levels([upstairs, basement, room, raised, atrium, plenum, zone()])
    assert found == ["2", "-1", "0", "0", "0", "1", ""]
