"""The ways in which IDF and epJSON files say the same thing."""

import json
import math
import re

import pytest
from pytest import approx

from buildingreduce.domain.errors import InputError

NO_SPACE_FIELD = [("Office, , ", "Office, "), ("Store, , Outdoors", "Store, Outdoors")]
NO_SPACE_FIELD += [("Store, , Ground", "Store, Ground")]
SHADING_FIELD = (", , , , 1, 4,", ", , , , , 1, 4,")
LEAK = "ZoneInfiltration:DesignFlowRate, Leak, Office, Always, AirChanges/Hour, , , , 0.5;"
EAST = "Store east, Wall, Outer, Store, , Outdoors, ,"
VERTICES = re.compile(r"(?<=4,\n  )[^;]*")


def moved(text, move):
    """The model with `move` applied to each list of vertices."""

    def replace(match):
        points = [[float(c) for c in point.split(",")] for point in match[0].split(", ")]
        return ", ".join(",".join(map(repr, point)) for point in move(points))

    return VERTICES.sub(replace, text)


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    ("version", "changes"),
    [
        ("99.1", []),
        ("9.6", []),
        ("9.0", NO_SPACE_FIELD),
        ("8.9.0", [*NO_SPACE_FIELD, SHADING_FIELD]),
        ("5.0", [*NO_SPACE_FIELD, SHADING_FIELD, ("Zone, Office;", "Zone,Office,,,,,,,,,TARP;")]),
    ],
)
def test_fields_move_between_versions(load, idf, figures, noted, version, changes, stated):
    imported = load(idf, ("Version, 24.1;", f"Version, {version};" if stated else ""), *changes)
    assert figures(imported) == approx(figures(load(idf)))
    assert bool(noted(imported, "No Version")) != stated


def test_a_wrong_version_is_refused(load, idf):
    with pytest.raises(InputError, match="Version"):
        load(idf, *NO_SPACE_FIELD)


def test_letter_case_blanks_and_comments_change_nothing(load, idf, figures):
    zone = ("Zone, Office;", "ZONE,\n Office, ! a; b, c\n 0,0,0,0,1,,AutoCalculate,-9999,0.0D+00;")
    changed = load("! Version, 7.0;\n" + idf, zone, (", Outer, Store", ", OUTER, store"))
    assert figures(changed) == approx(figures(load(idf)))


def test_clockwise_vertices(load, idf, figures):
    text = moved(idf, lambda points: points[:1] + points[:0:-1])
    assert figures(load(text, ("Counterclockwise", "Clockwise"))) == approx(figures(load(idf)))


def test_north_axes_and_origins_apply_to_relative_coordinates_alone(load, idf):
    turned = ("Two rooms, 0;", "Two rooms, 90;"), ("Zone, Office;", "Zone, Office, 90, 10, 0, 0;")
    # The zone's turn puts it at x 10 to 14 and y -5 to 0, and the building's at (y, -x).
    outline = load(idf, *turned).building.outlines["Office"][0]
    assert outline.tolist() == [[-5, -14], [0, -14], [0, -10], [-5, -10]]
    outline = load(idf, *turned, ("Relative", "World")).building.outlines["Office"][0]
    assert outline.tolist() == [[0, 0], [5, 0], [5, 4], [0, 4]]


def test_simple_objects_and_a_wall_written_twice(load, idf, figures):
    text = idf[: idf.index("BuildingSurface")]
    for zone, x, width in (("Office", 0, 5), ("Store", 5, 3)):
        text += f"""
            Floor:GroundContact, {zone} floor, Slab, {zone}, , 180, 180, {x}, 4, 0, {width}, 4;
            Roof, {zone} roof, Outer, {zone}, , 180, , {x}, 0, 3, {width}, 4;
            Wall:Exterior, {zone} south, Outer, {zone}, , 180, , {x}, 0, 0, {width}, 3;
            Wall:Exterior, {zone} north, Outer, {zone}, , 0, , {x + width}, 4, 0, {width}, 3;"""
    text += """
        Wall:Exterior, West, Outer, Office, , 270, 90, 0, 4, 0, 4, 3;
        Wall:Exterior, East, Outer, Store, , 90, 90, 8, 0, 0, 4, 3;
        Wall:Interzone, A, Inner, Office, , B, 90, 90, 5, 0, 0, 4, 3;
        Wall:Interzone, B, Inner, Store, , A, 270, 90, 5, 4, 0, 4, 3;
        Door:Interzone, Door A, Leaf, A, Door B, 1, 1, 0, 1, 2;
        Door:Interzone, Door B, Leaf, B, Door A, 1, 2, 0, 1, 2;
        Window, Panes, Glass, Office south, , 2, 1, 1, 1, 1.5;"""
    assert figures(load(text)) == approx(figures(load(idf)))


def test_epjson_with_its_keys_in_any_order(load):
    def surface(kind, boundary, points):
        vertices = [
            {f"vertex_{a}_coordinate": c for a, c in zip("xyz", p, strict=True)} for p in points
        ]
        common = {"construction_name": "C", "zone_name": "z", "vertices": vertices}
        return {"surface_type": kind, "outside_boundary_condition": boundary, **common}

    window = {"building_surface_name": "W", "construction_name": "G", "surface_type": "Window"}
    for i, point in enumerate([(0, 0, 0), (2, 0, 0), (0, 0, 1)], start=1):
        window |= {f"vertex_{i}_{a}_coordinate": c for a, c in zip("xyz", point, strict=True)}
    leak = {"design_flow_rate_calculation_method": "Flow/Area", "flow_per_zone_floor_area": 0.001}
    model = {
        "Zone": {"Z": {"multiplier": 2, "volume": "Autocalculate"}},
        "ZoneList": {"L": {"zones": [{"zone_name": "Z"}]}},
        "ZoneGroup": {"Group": {"zone_list_name": "L", "zone_list_multiplier": 3}},
        "ZoneInfiltration:DesignFlowRate": {"I": {"zone_or_zonelist_name": "L", **leak}},
        "Material": {
            "M": {"thickness": 0.1, "conductivity": 1, "density": 2000, "specific_heat": 1e3}
        },
        "Material:NoMass": {"R": {"thermal_resistance": 2}},
        "WindowMaterial:SimpleGlazingSystem": {"S": {"u_factor": 3}},
        "Construction": {"C": {"layer_2": "M", "outside_layer": "R"}, "G": {"outside_layer": "S"}},
        "BuildingSurface:Detailed": {
            "F": surface("Floor", "Ground", [(0, 0, 0), (0, 4, 0), (5, 4, 0), (5, 0, 0)]),
            "W": surface("Wall", "Outdoors", [(0, 0, 3), (0, 0, 0), (5, 0, 0), (5, 0, 3)]),
        },
        "FenestrationSurface:Detailed": {"Window": window},
    }
    imported = load(json.dumps(model))
    (row,) = imported.envelope
    assert (row.area, row.volume, row.multiplier, row.window_ua) == approx((20, 60, 6, 3))
    assert (row.opaque_ua, row.infiltration) == approx((14 / 2.2497, 0.02 * 1206))
    assert imported.building.air_capacitance == approx([6 * 60 * 1206])
    assert imported.building.mass_capacitance > 6 * 34 * 1e5  # the concrete is on the inside


@pytest.mark.parametrize(
    ("sizes", "area", "volume"),
    [("2.5", 20, 50), ("2.5,,30", 30, 75), (",,30", 30, 60), ("2.5,77", 20, 77)],
)
def test_stated_sizes_rank_as_in_energyplus(load, idf, sizes, area, volume):
    row = load(idf, ("Zone, Office;", f"Zone, Office,,,,,,,{sizes};")).envelope[0]
    assert (row.area, row.volume) == approx((area, volume))


def test_the_volume_under_a_sloped_roof(load, idf):
    text = moved(idf, lambda points: [[x, y, z + (z == 3) * y / 2] for x, y, z in points])
    assert load(text).envelope[0].volume == approx(20 * 4)


def test_a_zone_with_no_roof_is_as_high_as_its_walls(load, idf, noted):
    imported = load(re.sub(r"BuildingSurface:Detailed, Store roof[^;]*;", "", idf))
    assert imported.envelope[1].volume == approx(36)
    assert [n.names for n in imported.notes if n.code == "missing-surfaces"] == [("Store",)]


def test_spaces_make_one_room(load, idf):
    imported = load(
        idf + "Space, Front, Office; Space, Back, Office, , , 15; SpaceList, Rear, Back;"
        "InternalMass, Racks, Inner, , Rear, 10;",
        ("Zone, Store;", ""),
        (", Store, , Outdoors", ", Office, Back, Outdoors"),
        (", Store, , Ground", ", Office, Back, Ground"),
        ("Zone, Store,", "Space, Back,"),
        (LEAK, "ZoneInfiltration:DesignFlowRate, Leak, Back, , Flow/Area, , 0.001;"),
    )
    (row,) = imported.envelope
    assert (row.area, row.volume, row.infiltration) == approx((35, 96, 0.015 * 1206))
    assert len(imported.building.wall_rooms) == 0


@pytest.mark.parametrize(
    ("leak", "flow"),
    [
        ("DesignFlowRate, I, Office, , , 0.02", 0.02),
        ("DesignFlowRate, I, Office, , Flow/Area, , 0.001", 0.020),
        ("DesignFlowRate, I, Office, , Flow/ExteriorArea, , , 0.001", 0.062),
        ("DesignFlowRate, I, Office, , Flow/ExteriorWallArea, , , 0.001, , 0, 0, 0.224", 0.042),
        ("EffectiveLeakageArea, I, Office, , 100, 0.00015, 0.0001", 0.1 * 0.004998**0.5),
        (
            "FlowCoefficient, I, Office, , 0.05, 0.1, 0.5, 0.2, 0.5",
            0.05 * math.hypot(0.4472, 0.447),
        ),
    ],
)
def test_infiltration(load, idf, leak, flow):
    row = load(idf, (LEAK, f"ZoneInfiltration:{leak};")).envelope[0]
    assert row.infiltration == approx(flow * 1206, rel=1e-4)


def test_the_draught_of_an_open_door_is_named(load, idf, noted):
    assert noted(load(idf, (", , , , 0.5;", ", , , , 20;")), "open door") == ["Office"]


@pytest.mark.parametrize(
    ("behind", "more", "to_ground"),
    [
        ("Adiabatic, ,", "", False),
        ("Surface, Store east,", "", False),
        ("Foundation, Kiva,", "Foundation:Kiva, Kiva;", True),
        ("GroundBasementPreprocessorAverageWall, ,", "", True),
        (
            "OtherSideCoefficients, C,",
            "SurfaceProperty:OtherSideCoefficients,C,0,12,1,0,0,0,0;",
            True,
        ),
        (
            "OtherSideCoefficients, C,",
            "SurfaceProperty:OtherSideCoefficients,C,0,0,0,0,0,0,1;",
            False,
        ),
        (
            "OtherSideConditionsModel, M,",
            "SurfaceProperty:OtherSideConditionsModel,M,GroundCoupledSurface;",
            True,
        ),
    ],
)
def test_boundaries(load, idf, behind, more, to_ground):
    imported = load(idf + more, (EAST, EAST.replace("Outdoors, ,", behind)))
    assert imported.envelope[1].opaque_ua == approx(18 / 2.3497 + 12 / 2.3373)
    walls = imported.building.ground_conductance[1] / load(idf).building.ground_conductance[1] - 1
    assert 0.6 < walls < 1.05 if to_ground else walls < 0.05  # it is as large as the floor
    assert any("Store east" in note.names for note in imported.notes)


def test_a_frame_takes_from_the_wall_and_dividers_from_the_glass(load, idf):
    frame = "WindowProperty:FrameAndDivider, F, 0.1, , , 4, , , , , DividedLite, 0.05, 0, 2, , , 4;"
    imported = load(idf + frame, ("Office south, , , , 1,", "Office south, , , F, 1,"))
    row, around, bars = imported.envelope[0], 2.2 * 1.7 - 3, 2 * 0.05 * 1.5
    assert row.window_ua == approx(2 * (3 - bars))
    assert row.frame_ua == approx((around + bars) / (0.25 + 0.1497))
    assert row.opaque_ua == approx((39 - around) / 2.3497 + 20 / 2.3373)
    more = imported.building.outdoor_conductance[0] - load(idf).building.outdoor_conductance[0]
    # The frame adds 2.2 W/K in place of 0.6, and the surface node passes 0.87² of the change.
    assert more == approx(0.75 * (row.frame_ua - 0.6), rel=0.1)


PANE = "WindowMaterial:Glazing, P, SpectralAverage, , 0.003; WindowMaterial:Gas, A, Air, 0.0127;"


@pytest.mark.parametrize(
    "window",
    [
        "Construction, Glass, P, A, P;",
        "Construction, Glass, P, A, P, S; WindowMaterial:Shade, S;",
        "Construction, Glass, T, A, P; WindowMaterial:GlazingGroup:Thermochromic, T, 20, P;",
        "Construction, Glass, P, M, P; WindowMaterial:GasMixture, M, 0.0127, 2, Air,0.5, Air,0.5;",
        "Construction, Glass, P, C, P; WindowMaterial:Gas, C, Custom, 0.0127,"
        " 2.873e-3, 7.76e-5, 0, 3.723e-6, 4.94e-8, 0, 1002.7, 0.0123, 0, 28.97;",
        "Construction:ComplexFenestrationState, Glass,,,,,,,,, P,,, G,,, P;"
        "WindowMaterial:Gap, G, 0.0127, A;",
        "Construction:WindowEquivalentLayer, Glass, E, G, E;"
        "WindowMaterial:Gap:EquivalentLayer, G, AIR, 0.0127, Sealed;"
        "WindowMaterial:Glazing:EquivalentLayer, E;",
    ],
)
def test_each_way_to_write_clear_double_glazing(load, idf, window):
    row = load(idf + PANE, ("Construction, Glass, Double;", window)).envelope[0]
    assert row.window_ua == approx(3 * 2.720, rel=0.005)  # EnergyPlus 25.2's U-value


@pytest.mark.parametrize(
    "inner",
    [
        "Construction, Inner, G; Material:AirGap, G, 0.1;",
        "Construction, Inner, S; Material:RoofVegetation, S, , , , , , , , 0.1, 1;",
        "Construction, Inner, T, G; Material:InfraredTransparent, T; Material:AirGap, G, 0.09;",
    ],
)
def test_other_opaque_materials(load, idf, inner):
    changed = load(idf, ("Construction, Inner, Concrete;", inner))
    assert changed.building.wall_conductance == approx(load(idf).building.wall_conductance)


def test_constructions_from_an_assignment_set(load, idf, figures):
    changed = load(
        idf + "ConstructionAssignmentSet, Set, Outside, , , Openings;"
        "SurfaceConstructionAssignments, Outside, , Outer, Outer;"
        "SubSurfaceConstructionAssignments, Openings, Glass;",
        ("24.1", "26.2"),
        ("Two rooms, 0;", "Two rooms, 0, , , , , , , Set;"),
        ("Wall, Outer,", "Wall, ,"),
        ("Roof, Outer,", "Roof, ,"),
        ("Window, Glass,", "Window, ,"),
    )
    assert figures(changed) == approx(figures(load(idf)))


def test_whatever_is_left_out_is_named(load, idf, noted):
    imported = load(
        idf + "Lights, Lamps, Office; Shading:Site, Tree; ZoneEarthtube, Store; Zone, Void;"
        "Timestep, 4; Wall:Exteriour, Typo; Wall:Exterior, Line, Outer, Store, , 0,90,0,0,0,0,3;"
    )
    assert noted(imported, "Internal gains") == ["Lamps"]
    assert noted(imported, "no infiltration") == ["Store"]
    assert noted(imported, "Shading") == ["Tree"]
    assert noted(imported, "Earth tubes") == ["ZoneEarthtube"]
    assert noted(imported, "no surfaces") == ["Void"]
    assert noted(imported, "Other types") == ["Timestep (1)"]
    assert noted(imported, "unknown type") == ["Wall:Exteriour Typo"]
    assert noted(imported, "no area") == ["Line"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Zone, Store;", "Zone, Stores;", 'zone "Store" is not in the file.*Did you mean "Stores"'),
        ("Zone, Store;", "Zone, Store; Zone, STORE, 9;", "another object has this name"),
        ("Zone, Office;", "Zone, Office", "line 17: this Zone runs on into a Zone"),
        ("Zone, Office;", "Zone, Office,,,,,,0;", "multiplier is 0"),
        (", 8,4,0, 8,4,3;", ";", "2 vertices and needs 3"),
        ("Glass, Office south", "Glass, Office east", 'surface "Office east" is not in the file'),
        ("24.1", "2.2", "versions from 3.0"),
        ("Zone, Store;", "##include zones.idf\n", "EPMacro"),
    ],
)
def test_faults_are_named(load, idf, old, new, message):
    with pytest.raises(InputError, match=message):
        load(idf, (old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.1, 1, 2000", "0.1, 0, 2000", 'line 8: Material "Concrete": conductivity is 0'),
        ("0.1, 1, 2000", "0.1, nan, 2000", "not a usable number"),
        ("Double, 2, 0.5", "Double, -1, 0.5", "u factor is -1"),
        ("Double, 2, 0.5", "Double, 2, 50", "solar heat gain coefficient is 50"),
        (", , , , 0.5;", ", , , , unknown;", 'air changes per hour is "unknown"'),
        ("Zone, Store;", "Zone, Store; ZoneMixing, Fan, Store, , , 1, , , , Ofice;", '"Office"?'),
        ("Office, , Ground, ,", "Office, , Foundation, Kiva,", 'foundation "Kiva" is not'),
        ("AirChanges/Hour", "ACH", "Write one of Flow/Zone"),
        ("1,0,2.5, 1,0,1,", "1,0,2.5, 1,0,x,", 'Detailed "Office window"'),
        ("Zone, Store;", "Zone, Store; InternalMass, M, Inner, Store, , -3;", "surface area"),
        ("Zone, Store;", "Zone, Store; Lights, L, Store, , , 9, , , 0.8, 0.8;", "add up to 1.6"),
        ("Zone, Store;", "Zone, Store; Site:GroundTemperature:BuildingSurface, 99.9;", "99.9"),
        ("Zone, Store;", "Zone, Store; RunPeriodControl:SpecialDays, Day, 2/30;", "not a date"),
    ],
)
def test_one_bad_value_costs_one_note(load, idf, year, old, new, message):
    imported = load(idf + "Schedule:Constant, Always, , 1;", (old, new), weather=year)
    (note,) = [note for note in imported.notes if note.code == "bad-value"]
    assert len(note.names) == 1
    assert message in note.names[0]
    assert note.warning
    assert imported.building.rooms == ("Office", "Store")


def test_bad_values_throughout_refuse_the_file(load, idf):
    masses = "".join(f"InternalMass, M{i}, Inner, Store, , many;" for i in range(20))
    with pytest.raises(InputError, match="Version that does not match"):
        load(idf + masses)


@pytest.mark.parametrize(
    ("cut", "code"),
    [
        ("Schedule:Constant, Always, , 1;", "undefined-names"),
        (r"Fenestration[^;]*;", "no-windows"),
        (r"BuildingSurface:Detailed, Store east[^;]*;", "missing-surfaces"),
        (r"GlobalGeometryRules[^;]*;", "required-objects"),
    ],
)
def test_signs_of_a_file_cut_between_two_objects(load, idf, cut, code):
    whole = idf + "Schedule:Constant, Always, , 1;"
    assert code not in [note.code for note in load(whole).notes]
    assert code in [note.code for note in load(re.sub(cut, "", whole)).notes]


@pytest.mark.parametrize(
    ("limit", "more", "message"),
    [
        ("syntax.MAX_ROWS", "Timestep, 4;" * 50, "objects, over the limit of 50"),
        ("syntax.MAX_CELLS", "", "fields, over the limit of 50"),
        ("reader.MAX_ROOMS", "Zone, Z;" * 50, "52 zones, over the limit of 50"),
        (
            "zoning.MAX_ROWS",
            "ZoneList,L,Office,Store;" + "ZoneInfiltration:DesignFlowRate,I,L;" * 30,
            "more than 50",
        ),
    ],
    ids=["objects", "fields", "zones", "lists"],
)
def test_limits(load, idf, monkeypatch, limit, more, message):
    monkeypatch.setattr(f"buildingreduce.files.importers.energyplus.{limit}", 50)
    with pytest.raises(InputError, match=message):
        load(idf + more)
