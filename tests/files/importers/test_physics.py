"""Rooms and walls against values worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from buildingreduce.domain.envelope import fabric
from buildingreduce.domain.envelope.description import Layer
from buildingreduce.domain.envelope.glazing import GASES, Gap, Pane, glazing_u_value
from buildingreduce.domain.lumping import lump

WALL, ROOF, FLOOR, OUTSIDE = 0.1198, 0.1074, 0.1620, 0.0299
PARTITION = 10 / (0.1 + 2 * WALL) + 2 / (0.25 + 2 * WALL)
SLAB = "Office floor, Floor, Slab, Office, , Ground,"


def test_two_rooms_by_hand(load, idf):
    imported = load(idf)
    building, office = imported.building, imported.envelope[0]
    assert building.rooms == ("Office", "Store")
    assert (office.area, office.volume, office.multiplier) == approx((20, 60, 1))
    # 42 m² of outside wall less 3 m² of window; the layers come to 2.2 m²K/W.
    opaque = 39 / (2.2 + WALL + OUTSIDE) + 20 / (2.2 + ROOF + OUTSIDE)
    assert (office.opaque_ua, office.window_ua) == approx((opaque, 3 * 2))
    assert office.infiltration == approx(0.5 * 60 / 3600 * 1206)
    assert building.outdoor_conductance[0] == approx(opaque + 6 + 10.05)
    assert building.air_capacitance == approx([60 * 1206, 36 * 1206])
    assert building.ground_conductance == approx(np.array([20, 12]) / (2.1 + FLOOR))
    assert building.wall_conductance == approx([PARTITION])
    # The brick lies behind insulation, and each room has half of the partition.
    assert building.mass_capacitance == approx([2e5 * (39 + 40 + 5), 2e5 * (30 + 24 + 5)])
    whole = 39 / (WALL + 0.1 / 3) + 20 / (ROOF + 0.1 / 3) + 20 / (FLOOR + 0.1 / 3)
    assert building.internal_conductance[0] == approx(whole + 10 / (WALL + 0.05 / 3))
    assert building.outlines["Store"][0].tolist() == [[5, 0], [8, 0], [8, 4], [5, 4]]
    assert building.level == ("0", "0")


def test_idf_and_gbxml_give_one_floorplan(load, idf, gbxml, figures):
    one, other = load(idf), load(gbxml)
    assert figures(one) == approx(figures(other), rel=1e-12)
    assert (one.building.rooms, one.building.level) == (other.building.rooms, other.building.level)


def corridor(stores, multiplier, adiabatic=0):
    text = (
        "Version,24.1; Material,M,Rough,0.1,1,2000,1000; Construction,C,M; Zone,Corridor,,,,,,,,90;"
    )
    text += "Floor:GroundContact,Floor,C,Corridor,,0,180,0,0,0,16,2;"
    for i in range(stores):
        text += f"Zone,S{i},,,,,,{multiplier},,48; Wall:Exterior,E{i},C,S{i},,0,90,0,0,0,4,3;"
        text += f"Wall:Interzone,W{i},C,S{i},,Corridor,180,90,0,0,0,4,3;"
        text += f"ZoneInfiltration:DesignFlowRate,I{i},S{i},,Flow/Zone,0.01;"
    return text + "".join(
        f"Wall:Adiabatic,A{i},C,Corridor,,0,90,0,0,0,4,3;" for i in range(adiabatic)
    )


@pytest.mark.parametrize("adiabatic", [0, 3])
def test_a_multiplier_of_four_equals_four_rooms(load, adiabatic):
    multiplied = load(corridor(1, 4, adiabatic))
    four = lump(load(corridor(4, 1)).building, np.array([0, 1, 1, 1, 1]))
    for name in ("air", "mass"):
        name += "_capacitance"
        assert getattr(multiplied.building, name) == approx(getattr(four, name))
    for name in ("internal", "outdoor", "ground", "wall"):
        name += "_conductance"
        assert getattr(multiplied.building, name) == approx(getattr(four, name))
    assert (multiplied.envelope[1].volume, multiplied.envelope[1].multiplier) == (48, 4)


def test_an_f_factor_floor_loses_heat_by_its_perimeter(load, idf):
    floor = (SLAB, "Office floor, Floor, F, Office, , GroundFCfactorMethod,")
    building = load(idf + "Construction:FfactorGroundFloor, F, 1.2, 20, 14;", floor).building
    assert building.ground_conductance[0] == approx(1.2 * 14)
    assert building.mass_capacitance[0] == approx(2e5 * 64 + 20 * 0.15 * 2240 * 900)
    core = load(idf + "Construction:FfactorGroundFloor, F, 1.2, 20, 0;", floor).building
    assert core.ground_conductance[0] == 0


def test_a_c_factor_wall_has_soil_behind_it(load, idf):
    wall = ("Wall, Outer, Store, , Outdoors,", "Wall, C, Store, , GroundFCfactorMethod,")
    building = load(idf + "Construction:CfactorUndergroundWall, C, 0.5, 3;", wall).building
    walls = 30 / (WALL + 2 + 0.0607 + 0.3479 * 3)
    assert building.ground_conductance[1] == approx(walls + 12 / (2.1 + FLOOR))


def test_an_air_boundary_has_two_films_and_its_mixing(load, idf):
    air = ("Construction, Inner, Concrete;", "Construction:AirBoundary, Inner, SimpleMixing, 2;")
    films = 10 / (2 * WALL) + 2 / (0.25 + 2 * WALL)
    assert load(idf, air).building.wall_conductance == approx([films + 2 * 36 / 3600 * 1206])


def test_internal_mass_counts_to_its_middle(load, idf):
    before = load(idf).building.mass_capacitance
    more = "ZoneList, Both, Office, Store; InternalMass, Shelves, Inner, Both, , 7;"
    assert load(idf + more).building.mass_capacitance - before == approx([7e5, 7e5])


def test_carpet_slows_a_slab_and_insulation_hides_it():
    slab = fabric.solid_layer(0.1, 1, 2000, 1000)
    carpeted = fabric.storage([slab, Layer(0.2)], "floor", "ground")
    assert carpeted == approx((2e5, 1 / (FLOOR + 0.2 + 0.1 / 3)))
    assert fabric.storage([slab, Layer(1.0)], "floor", "ground") == (0, 0)
    log = fabric.solid_layer(0.24, 0.12, 500, 1600)
    assert fabric.storage([log], "wall", "outdoors")[0] == approx(192_000)


@given(
    st.lists(st.builds(Layer, st.floats(0.001, 3), st.floats(0, 4e5), st.floats(0, 2)), max_size=6)
)
def test_two_rooms_never_count_the_same_mass(layers):
    sides = sum(fabric.storage(side, "wall", "zone")[0] for side in (layers, layers[::-1]))
    total = sum(layer.capacitance for layer in layers)
    assert sides <= total * (1 + 1e-9)
    if all(layer.resistance < 0.5 for layer in layers):
        assert sides == approx(total)


CLEAR, LOW_E = Pane(0.003 / 0.9), Pane(0.006, inner_emissivity=0.04)


@pytest.mark.parametrize(
    ("layers", "energyplus"),
    [
        ([CLEAR], 5.894),
        ([CLEAR, Gap(0.0127, [GASES["air"]]), CLEAR], 2.720),
        ([CLEAR, Gap(0.05, [GASES["air"]]), CLEAR], 2.788),
        ([LOW_E, Gap(0.016, [GASES["argon"]]), CLEAR], 1.414),
        ([LOW_E, Gap(0.008, [GASES["xenon"]]), CLEAR], 1.125),
        ([LOW_E, Gap(0.01, [GASES["air"], GASES["krypton"]], [0.3, 0.7]), CLEAR], 1.369),
    ],
)
def test_glazing_matches_what_energyplus_25_2_reports(layers, energyplus):
    assert glazing_u_value(layers) == approx(energyplus, rel=0.01)
