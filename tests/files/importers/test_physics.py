"""Rooms and walls against values worked by hand."""

import numpy as np
import pytest
from pytest import approx

from buildingreduce.domain.lumping import lump

WALL, ROOF, OUTSIDE = 0.1198, 0.1074, 0.0299  # the summary's films
IN, OUT = 1 / 7, 1 / 11  # those of a running building
TO_AIR = 1 / (1 / 1.5 - IN)  # for each m² of surface
SLAB = "Office floor, Floor, Slab, Office, , Ground,"
# The office has 94 m² of surface, and the store 66. The window's U-value of 2 loses its films.
OUTER = np.array(
    [59 / (2.2 + IN + OUT) + 3 / (0.5 - WALL - OUTSIDE + IN + OUT), 42 / (2.2 + IN + OUT)]
)
GROUND = np.array([20, 12]) / (2.1 + IN)
AIR = TO_AIR * np.array([94, 66])


def wall(ua, air=AIR):
    """Between the two rooms' air, from the conductance between their surface nodes."""
    node = air + OUTER + GROUND
    return ua * np.prod(air / (node + np.minimum(ua, 0.1 * node)))


def test_two_rooms_by_hand(load, idf):
    imported = load(idf)
    building, office = imported.building, imported.envelope[0]
    assert building.rooms == ("Office", "Store")
    assert (office.area, office.volume, office.multiplier) == approx((20, 60, 1))
    # 42 m² of outside wall less 3 m² of window; the layers come to 2.2 m²K/W.
    opaque = 39 / (2.2 + WALL + OUTSIDE) + 20 / (2.2 + ROOF + OUTSIDE)
    assert (office.opaque_ua, office.window_ua) == approx((opaque, 3 * 2))
    assert office.infiltration == approx(0.5 * 60 / 3600 * 1206)
    assert building.air_capacitance == approx([60 * 1206, 36 * 1206])
    reach = AIR / (AIR + OUTER + GROUND)
    # Outdoor air at about 10 °C is 4% denser than the 1.2 kg/m³ of envelope.csv.
    assert building.outdoor_conductance == approx(reach * OUTER + [1.04 * 10.05, 0], abs=0.02)
    assert building.ground_conductance == approx(reach * GROUND)
    assert building.wall_conductance == approx([wall(10 / (0.1 + 2 * IN) + 2 / (0.25 + 2 * IN))])
    # Thin concrete follows a two-day swing almost as a whole. The brick lies behind insulation,
    # and each room has half of the partition.
    concrete = 2e5 * np.array([39 + 40 + 5, 30 + 24 + 5])
    swing = 1 - (IN + 0.05) / 2.4  # of its middle, on the way from the room to outdoors
    assert building.mass_capacitance == approx((reach * swing) ** 2 * concrete, rel=0.03)
    assert building.outlines["Store"][0].tolist() == [[5, 0], [8, 0], [8, 4], [5, 4]]
    assert building.level == ("0", "0")


def test_idf_and_gbxml_give_one_floorplan(load, idf, gbxml, figures):
    one, other = load(idf), load(gbxml)
    # The gbXML's infiltration is of standard air, and the IDF's of the denser outdoor air.
    assert figures(one) == approx(figures(other), rel=0.015)
    assert one.building.mass_capacitance == approx(other.building.mass_capacitance, rel=1e-12)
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
    ua = 20 / (20 / (1.2 * 14) - 0.1620 + IN)
    assert building.ground_conductance[0] == approx(ua * AIR[0] / (AIR[0] + OUTER[0] + ua))
    core = load(idf + "Construction:FfactorGroundFloor, F, 1.2, 20, 0;", floor).building
    assert core.ground_conductance[0] == 0
    assert core.mass_capacitance[0] > load(idf).building.mass_capacitance[0]


def test_a_c_factor_wall_has_soil_behind_it(load, idf):
    buried = ("Wall, Outer, Store, , Outdoors,", "Wall, C, Store, , GroundFCfactorMethod,")
    building = load(idf + "Construction:CfactorUndergroundWall, C, 0.5, 3;", buried).building
    ua, roof = 30 / (IN + 2 + 0.0607 + 0.3479 * 3) + GROUND[1], 12 / (2.2 + IN + OUT)
    assert building.ground_conductance[1] == approx(ua * AIR[1] / (AIR[1] + roof + ua))


def test_an_air_boundary_has_two_films_and_its_mixing(load, idf):
    air = ("Construction, Inner, Concrete;", "Construction:AirBoundary, Inner, SimpleMixing, 2;")
    films = wall(10 / (2 * IN) + 2 / (0.25 + 2 * IN), AIR - 10 * TO_AIR)
    assert load(idf, air).building.wall_conductance == approx([films + 2 * 36 / 3600 * 1206])


def test_internal_mass_counts_to_its_middle(load):
    text = "Version,24.1; Material,M,Rough,0.02,1,2000,1000; Construction,C,M; Zone,Z,,,,,,,,90;"
    building = load(text + "InternalMass, Shelves, C, Z, , 7;").building
    assert building.mass_capacitance == approx([7 * 0.01 * 2e6], rel=1e-4)
    assert building.internal_conductance == approx([7 / (1 / 1.5 + 0.01 / 3)], rel=1e-4)


def test_the_simple_convection_algorithm_ties_the_air_more_tightly(load, idf):
    usual = load(idf).building.internal_conductance
    simple = load(idf + "SurfaceConvectionAlgorithm:Inside, Simple;").building.internal_conductance
    own = load(idf, ("Zone, Store;", "Zone,Store,,,,,,,,,,Simple;")).building.internal_conductance
    assert simple / usual == approx([2.5 / 1.5] * 2, rel=0.15)
    assert own == approx([usual[0], simple[1]])


def test_a_room_loses_all_that_its_ceiling_passes_to_a_cold_attic(load):
    """The roof is so thin that the ceiling's upper face is nearly at outdoor temperature."""
    text = """Version,24.1; Material:NoMass,Wool,Rough,5; Material:NoMass,Tin,Rough,0.001;
        Construction,Ceiling,Wool; Construction,Tin,Tin; Zone,Room,,,,,,,,300; Zone,Attic,,,,,,,,99;
        Ceiling:Interzone,Between,Ceiling,Room,,Attic,0,0,0,0,3,10,10;
        Roof,Top,Tin,Attic,,0,0,0,0,4,10,10;"""
    building = load(text).building
    loss = 1 / np.linalg.inv(building.laplacian + np.diag(building.outdoor_conductance))[0, 0]
    # In series: the room's air to its node, the ceiling, and the roof.
    assert loss == approx(100 / (1 / TO_AIR + 5 + 2 * IN + IN + OUT), rel=0.03)
