"""The ways in which exporters write gbXML."""

import re

import pytest
from pytest import approx

from buildingreduce.domain.errors import InputError

OFFICE, STORE = '<AdjacentSpaceId spaceIdRef="office"/>', '<AdjacentSpaceId spaceIdRef="store"/>'
OUTER = '<Construction id="outer">'
OUTER_LAYERS = '<LayerId layerIdRef="outer-layer"/>'
WINDOW_U = '<U-value unit="WPerSquareMeterK">2</U-value>'
STORE_SIZE = "<Area>12</Area><Volume>36</Volume>"


def point(*coordinates):
    inner = "".join(f"<Coordinate>{c}</Coordinate>" for c in coordinates)
    return f"<CartesianPoint>{inner}</CartesianPoint>"


def loop(*points):
    return f"<PolyLoop>{''.join(point(*p) for p in points)}</PolyLoop>"


def scaled(text, tag, factor):
    return re.sub(rf"(<{tag}\b[^>]*>)([^<]*)", lambda m: m[1] + repr(float(m[2]) * factor), text)


def with_geometry(text, identifier, geometry):
    pattern = rf'(id="{identifier}".*?)<PlanarGeometry>.*?</PlanarGeometry>'
    return re.sub(pattern, rf"\g<1>{geometry}", text, count=1, flags=re.DOTALL)


def store_opaque(resistance):
    return 30 / (resistance + 0.1497) + 12 / (resistance + 0.1373)


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("Feet", 0.3048),
        ("Inches", 0.0254),
        ("Yards", 0.9144),
        ("Miles", 1609.344),
        ("Millimeters", 0.001),
        ("Centimeters", 0.01),
        ("Kilometers", 1000),
    ],
)
def test_units_of_length_area_and_volume(load, gbxml, figures, unit, metres):
    text = gbxml
    for power, tag in enumerate(("Coordinate", "Area", "Volume"), start=1):
        text = scaled(text, tag, metres**-power)
    root = 'lengthUnit="{0}" areaUnit="Square{0}" volumeUnit="Cubic{0}"'
    imported = load(text, (root.format("Meters"), root.format(unit)))
    assert figures(imported) == approx(figures(load(gbxml)))


@pytest.mark.parametrize(
    ("tag", "unit", "size"),
    [
        ("Thickness", "Inches", 0.0254),
        ("Conductivity", "BtuPerHourFtF", 1.730735),
        ("Conductivity", "WPerCmC", 100),
        ("Density", "LbsPerCubicFt", 16.01846),
        ("Density", "LbsPerCubicIn", 27679.90),
        ("Density", "GramsPerCubicCm", 1000),
        ("SpecificHeat", "BTUPerLbF", 4186.8),
        ("R-value", "HrSquareFtFPerBTU", 0.1761102),
        ("U-value", "BtuPerHourSquareFtF", 5.678263),
    ],
)
def test_units_of_materials(load, gbxml, figures, tag, unit, size):
    text = re.sub(rf'<{tag} unit="\w+"', f'<{tag} unit="{unit}"', scaled(gbxml, tag, 1 / size))
    assert figures(load(text)) == approx(figures(load(gbxml)))


@pytest.mark.parametrize(
    ("stated", "resistance", "remark"),
    [(2.2, 2.2, None), (2.37, 2.2, "two air films"), (1.0, 1.0, "contradict")],
)
def test_a_stated_u_value_beside_layers(load, gbxml, noted, stated, resistance, remark):
    imported = load(
        gbxml, (OUTER, f'{OUTER}<U-value unit="WPerSquareMeterK">{1 / stated}</U-value>')
    )
    assert imported.envelope[1].opaque_ua == approx(store_opaque(resistance))
    assert imported.building.mass_capacitance[1] == approx(2e5 * 59)
    assert len(noted(imported, remark or "U-values")) == bool(remark)


def test_a_u_value_alone_gets_films_and_the_tables_mass(load, gbxml, noted):
    imported = load(gbxml, (OUTER_LAYERS, '<U-value unit="WPerSquareMeterK">0.5</U-value>'))
    assert imported.envelope[1].opaque_ua == approx(store_opaque(2))
    assert imported.building.mass_capacitance[1] == approx(30 * 8270 + 12 * 4820 + 17 * 2e5)
    assert len(noted(imported, "no layers")) == 8


def test_materials_side_by_side_and_a_membrane(load, gbxml):
    mixed = (
        '<Layer id="mixed"><MaterialId materialIdRef="wool" percentOfLayer="90"/>'
        '<MaterialId materialIdRef="panel" percentOfLayer="10"/></Layer>'
        '<Layer id="foil"><MaterialId materialIdRef="foil" percentOfLayer="100"/></Layer>'
        '<Material id="foil"><Thickness unit="Meters">0</Thickness></Material>'
    )
    layers = '<LayerId layerIdRef="mixed"/><LayerId layerIdRef="foil"/>'
    imported = load(gbxml, (OUTER_LAYERS, layers), (OUTER, mixed + OUTER))
    assert imported.envelope[1].opaque_ua == approx(store_opaque(1 / (0.9 / 2 + 0.1 / 0.25)))


def test_the_last_layer_faces_the_first_space(load, gbxml):
    lined = ('constructionIdRef="inner"', 'constructionIdRef="slab"')
    assert load(gbxml, lined).building.mass_capacitance == approx([2e5 * 89, 2e5 * 54])
    swapped = load(gbxml, lined, (OFFICE + STORE, STORE + OFFICE))
    assert swapped.building.mass_capacitance == approx([2e5 * 79, 2e5 * 64])


def test_a_window_from_its_panes(load, gbxml):
    pane = '<Glaze id="pane"><Thickness unit="Millimeters">3</Thickness></Glaze>'
    gap = '<Gap id="gap" gas="Air"><Thickness unit="Inches">0.5</Thickness></Gap>'
    imported = load(gbxml, (WINDOW_U, pane + gap + pane))
    assert imported.envelope[0].window_ua == approx(3 * 2.720, rel=0.005)  # EnergyPlus's U-value


def test_rectangular_geometry_alone(load, gbxml, figures):
    floor = (
        f"<Azimuth>180</Azimuth>{point(5, 4, 0)}<Tilt>180</Tilt><Height>4</Height><Width>3</Width>"
    )
    window = f"{point(1, 1)}{loop((0, 0), (3, 0), (0, 2))}"
    text = with_geometry(
        gbxml, "store-floor", f"<RectangularGeometry>{floor}</RectangularGeometry>"
    )
    text = with_geometry(
        text, "office-window", f"<RectangularGeometry>{window}</RectangularGeometry>"
    )
    assert figures(load(text)) == approx(figures(load(gbxml)))


def test_the_models_azimuth_turns_the_outlines(load, gbxml):
    building = load(gbxml, ("<CADModelAzimuth>0", "<CADModelAzimuth>90")).building
    assert building.outlines["Office"][0].tolist() == [[0, -5], [4, -5], [4, 0], [0, 0]]


def test_missing_sizes_come_from_the_geometry(load, gbxml, figures, noted):
    imported = load(gbxml, (STORE_SIZE, "<Volume>0</Volume>"))
    assert figures(imported) == approx(figures(load(gbxml)))
    assert noted(imported, "no volume") == noted(imported, "no area") == ["Store"]


def test_a_shell_gives_the_outline_and_the_volume(load, gbxml):
    bottom = [(5, 0, 0), (5, 3, 0), (8, 3, 0), (8, 0, 0)]
    faces = loop(*bottom) + loop(*[(x, y, 2) for x, y, _ in bottom[::-1]])
    imported = load(
        gbxml, (STORE_SIZE, f"<ShellGeometry><ClosedShell>{faces}</ClosedShell></ShellGeometry>")
    )
    assert (imported.envelope[1].area, imported.envelope[1].volume) == approx((9, 18))
    assert imported.building.outlines["Store"][0].tolist() == [[5, 0], [8, 0], [8, 3], [5, 3]]


@pytest.mark.parametrize("sides", [OFFICE + "{}", "{}" + OFFICE])
def test_a_floor_is_told_from_a_ceiling_by_where_its_spaces_lie(load, gbxml, sides):
    loft = '<AdjacentSpaceId spaceIdRef="loft"/>'
    roof = loop((0, 0, 3), (5, 0, 3), (5, 4, 5), (0, 4, 5))
    roof = f'<Surface surfaceType="Roof">{loft}<PlanarGeometry>{roof}</PlanarGeometry></Surface>'
    between = 'id="office-roof" surfaceType="{}" constructionIdRef="outer">\n      {}'
    imported = load(
        gbxml,
        ("</Building>", f'<Space id="loft"/></Building>{roof}'),
        (between.format("Roof", OFFICE), between.format("InteriorFloor", sides.format(loft))),
    )
    assert (imported.envelope[2].area, imported.envelope[2].volume) == approx((20, 20))
    assert imported.building.wall_conductance[1] == approx(20 / (2.2 + 0.1620 + 0.1074))
    assert imported.building.level == ("0", "0", "1")


def test_one_space_on_both_sides_is_internal_mass(load, gbxml, noted):
    imported = load(gbxml, (OFFICE + STORE, OFFICE + OFFICE))
    assert len(imported.building.wall_conductance) == 0
    assert imported.building.mass_capacitance == approx([2e5 * 89, 2e5 * 54])
    assert noted(imported, "both sides") == ["partition"]


def test_air_surfaces_and_air_openings(load, gbxml):
    hole = ('openingType="NonSlidingDoor" constructionIdRef="leaf"', 'openingType="Air"')
    assert load(gbxml, hole).building.wall_conductance == approx([10 / 0.3396 + 2 / 0.2396])
    air = ('surfaceType="InteriorWall" constructionIdRef="inner"', 'surfaceType="Air"')
    assert load(gbxml, hole, air).building.wall_conductance == approx([12 / 0.2396])


def test_a_shade_passes_no_heat_though_it_names_a_space(load, gbxml, noted):
    imported = load(
        gbxml, ('"store-east" surfaceType="ExteriorWall"', '"store-east" surfaceType="Shade"')
    )
    assert imported.envelope[1].opaque_ua == approx(18 / 2.3497 + 12 / 2.3373)
    assert noted(imported, "Shading") == ["store-east"]


@pytest.mark.parametrize(
    ("given", "flow"),
    [
        ('<InfiltrationFlowPerArea unit="LPerSecPerSquareM">0.2</InfiltrationFlowPerArea>', 0.006),
        (
            '<AnalysisParameter unit="CFMPerSquareFoot"><Name>InfiltrationFlowPerArea</Name>'
            "<ParameterValue>0.1</ParameterValue></AnalysisParameter>",
            30 * 0.000508,
        ),
        ('<InfiltrationFlow type="Tight"/>', 30 * 0.019 * 0.00508),
        (
            '<InfiltrationFlow><BlowerDoorValue unit="ACH">4</BlowerDoorValue></InfiltrationFlow>',
            0.002,
        ),
    ],
)
def test_infiltration(load, gbxml, given, flow):
    assert load(gbxml, (STORE_SIZE, STORE_SIZE + given)).envelope[1].infiltration == approx(
        flow * 1206
    )


def test_storeys_name_the_levels_and_order_the_rooms(load, gbxml):
    storey = '<BuildingStorey id="{0}"><Name>{0}</Name><Level>{1}</Level></BuildingStorey>'
    building = load(
        gbxml,
        ("</Building>", storey.format("EG", 0) + storey.format("UG", -3) + "</Building>"),
        ('<Space id="office"', '<Space id="office" buildingStoreyIdRef="EG"'),
        ('<Space id="store"', '<Space id="store" buildingStoreyIdRef="UG"'),
    ).building
    assert (building.rooms, building.level) == (("Store", "Office"), ("UG", "EG"))


def test_spaces_that_share_a_name_stay_apart(load, gbxml):
    building = load(gbxml, ("<Name>Store", "<Name> office ")).building
    assert building.rooms == ("Office (office)", "office (store)")


def test_spaces_with_no_geometry(load, gbxml, noted):
    more = '<Space id="a"><Area>4</Area></Space><Space id="b"/></Building>'
    imported = load(gbxml, ("</Building>", more))
    assert imported.building.rooms == ("Office", "Store", "a")
    assert imported.envelope[2].volume == 12
    assert noted(imported, "joined to nothing") == ["a"]
    assert noted(imported, "no surfaces, area or volume") == ["b"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('lengthUnit="Meters"', "", "length has no unit"),
        (
            '"KgPerCubicM"',
            '"Slugs"',
            'Material "concrete": its Density has the unknown unit "Slugs"',
        ),
        ("<Area>12<", "<Area>12,5<", 'Space "Store": "12,5" is not a usable number'),
        ("<Area>12<", "<Area>-12<", "must be 0 or more"),
        ('<Space id="store"', '<Space id="office"', "another space's too"),
        ("<gbXML ", '<!DOCTYPE gbXML [<!ENTITY a "b">]><gbXML ', "entities"),
        ("gbXML", "svg", "its root is <svg>"),
        ("Building", "Site", "no Space elements"),
        ("Surface", "Face", "no surface"),
    ],
)
def test_faults_are_named(load, gbxml, old, new, message):
    with pytest.raises(InputError, match=message):
        load(gbxml, (old, new))
