"""Shadows against geometry worked by hand. A lattice of 34 points resolves about 3%."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from buildingreduce.domain.envelope.shadows import shading_maps
from buildingreduce.domain.operation.shading import ALTITUDES, AZIMUTHS, SKY, Shading

SOUTH_WINDOW = np.array([(0, 0, 0), (2, 0, 0), (2, 0, 2), (0, 0, 2)], float)
SOUTH = list(AZIMUTHS).index(180)


def overhang(depth):
    return np.array([(-500, 0, 2), (500, 0, 2), (500, -depth, 2), (-500, -depth, 2)], float)


@given(st.floats(0.2, 3), st.integers(0, 23))
def test_an_overhang_casts_its_shadow_by_the_profile_angle(depth, turns):
    angle = np.radians(15 * turns)
    clockwise = np.array(
        [[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [0, 0, 1]]
    )
    (lit,) = shading_maps([SOUTH_WINDOW @ clockwise], [overhang(depth) @ clockwise])
    front = SKY[..., 1] < -0.1
    expected = np.clip(1 - depth * SKY[front][:, 2] / -SKY[front][:, 1] / 2, 0, 1)
    np.testing.assert_allclose(np.roll(lit, -turns, axis=1)[front][24:], expected[24:], atol=0.03)


def test_a_fin_shades_from_its_own_side_only():
    fin = np.array([(0, 0, -9), (0, -1, -9), (0, -1, 99), (0, 0, 99)], float)
    (lit,) = shading_maps([SOUTH_WINDOW], [fin])
    south_east, south_west = lit[3, [SOUTH - 3, SOUTH + 3]]
    assert (south_east, south_west) == (1, pytest.approx(0.5, abs=0.04))


def test_a_neighbour_of_many_panels_hides_the_sky_up_to_its_top():
    panel = np.array([(0, -30, 0), (3, -30, 0), (3, -30, 3), (0, -30, 3)], float)
    panels = [panel + np.array([x, 0, z]) for x in range(-30, 30, 3) for z in range(0, 30, 3)]
    (lit,) = shading_maps([SOUTH_WINDOW], panels)
    np.testing.assert_array_equal(lit[:, SOUTH], ALTITUDES > 45)


def test_the_sun_passes_through_the_notch_of_a_polygon():
    notched = [(-50, -9), (50, -9), (50, 50), (10, 50), (10, -5), (-10, -5), (-10, 50), (-50, 50)]
    (lit,) = shading_maps([SOUTH_WINDOW], [np.array([(x, -20, z) for x, z in notched], float)])
    assert lit[2, [SOUTH - 3, SOUTH, SOUTH + 3]].tolist() == [0, 1, 0]


def test_a_box_does_not_shade_itself():
    east = np.array([(2, 0, 0), (2, 2, 0), (2, 2, 2), (2, 0, 2)], float)
    roof = np.array([(0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)], float)
    faces = [face + np.array([4e5, 5e6, 0]) for face in (SOUTH_WINDOW, east, roof)]
    assert shading_maps(faces, faces) == [None] * 3


def test_the_view_of_the_sky_under_an_overhang_is_that_of_crossed_strings():
    (lit,) = shading_maps([SOUTH_WINDOW], [overhang(1)])
    to_overhang = (2 + 1 - 5**0.5) / (2 * 2)
    assert Shading("", lit).sky_view(90, 180) == pytest.approx(1 - to_overhang / 0.5, abs=0.02)
