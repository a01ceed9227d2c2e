"""The ways in which exporters write gbXML."""

import re

import pytest
from gbxml_parts import areas, described, loop, point
from pytest import approx

from buildingreduce.domain.errors import InputError

OFFICE, STORE = '<AdjacentSpaceId spaceIdRef="office"/>', '<AdjacentSpaceId spaceIdRef="store"/>'
OUTER = '<Construction id="outer">'
OUTER_LAYERS = '<LayerId layerIdRef="outer-layer"/>'
WINDOW_U = '<U-value unit="WPerSquareMeterK">2</U-value>'
STORE_SIZE = "<Area>12</Area><Volume>36</Volume>"


def faces_of(description):
    """Each surface by its zone and its own name."""
    return {(z.name, s.name): s for z in description.zones for s in z.surfaces}


def capacitances(surface):
    return [layer.capacitance for layer in surface.construction.layers]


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
    change = (OUTER, f'{OUTER}<U-value unit="WPerSquareMeterK">{1 / stated}</U-value>')
    imported, wall = (
        load(gbxml, change),
        faces_of(described(gbxml, change)[0])["Store", "store-east"],
    )
    assert imported.envelope[1].opaque_ua == approx(store_opaque(resistance))
    assert capacitances(wall) == approx([1.44e5, 0, 2e5])
    assert len(noted(imported, remark or "U-values")) == bool(remark)


def test_a_u_value_alone_gets_films_and_the_tables_mass(load, gbxml, noted):
    imported = load(gbxml, (OUTER_LAYERS, '<U-value unit="WPerSquareMeterK">0.5</U-value>'))
    assert imported.envelope[1].opaque_ua == approx(store_opaque(2))
    assert len([name for name in noted(imported, "no layers") if "door" not in name]) == 8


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


def test_the_last_layer_faces_the_first_space(gbxml):
    lined = ('constructionIdRef="inner"', 'constructionIdRef="slab"')
    for changes, first, second in (
        ([lined], "Office", "Store"),
        ([lined, (OFFICE + STORE, STORE + OFFICE)], "Store", "Office"),
    ):
        found = faces_of(described(gbxml, *changes)[0])
        assert capacitances(found[first, "partition"]) == [0, 2e5]
        assert capacitances(found[second, "partition"]) == [2e5, 0]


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
    changes = (
        ("</Building>", f'<Space id="loft"/></Building>{roof}'),
        (between.format("Roof", OFFICE), between.format("InteriorFloor", sides.format(loft))),
    )
    imported, found = load(gbxml, *changes), faces_of(described(gbxml, *changes)[0])
    assert (imported.envelope[2].area, imported.envelope[2].volume) == approx((20, 20))
    assert [found[room, "office-roof"].kind for room in ("Office", "loft")] == ["ceiling", "floor"]
    assert imported.building.level == ("0", "0", "1")


def test_one_space_on_both_sides_is_internal_mass(gbxml):
    description, notes = described(gbxml, (OFFICE + STORE, OFFICE + OFFICE))
    assert areas(description.zones[0]) == approx({"ground": 20, "outdoors": 62, "adiabatic": 24})
    assert notes["internal-mass"] == ["partition"]


def test_air_surfaces_and_air_openings(gbxml):
    hole = ('openingType="NonSlidingDoor" constructionIdRef="leaf"', 'openingType="Air"')
    wall = faces_of(described(gbxml, hole)[0])["Store", "partition"]
    assert (wall.construction.is_air, wall.openings[0].construction.is_air) == (False, True)
    air = ('surfaceType="InteriorWall" constructionIdRef="inner"', 'surfaceType="Air"')
    assert faces_of(described(gbxml, air)[0])["Store", "partition"].construction.is_air


def test_a_window_with_layers_passes_heat_as_they_do(load, gbxml):
    imported = load(gbxml, ('windowTypeIdRef="glass"', 'constructionIdRef="inner"'))
    assert imported.envelope[0].window_ua == approx(3 / (0.1 + 0.1497))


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
        ('<Space id="store"', '<Space id="office"', "another space's too"),
        ("<gbXML ", '<!DOCTYPE gbXML [<!ENTITY a "b">]><gbXML ', "entities"),
        ("<gbXML ", '<!DOCTYPE gbXML [<!ATTLIST Space a CDATA "b">]><gbXML ', "attributes"),
        ("<Coordinate>0<", "<Coordinate>?<", "no surface .* faulty coordinate"),
        ("gbXML", "svg", "its root is <svg>"),
        ("Building", "Site", "no Space elements"),
        ("Surface", "Face", "no surface"),
    ],
)
def test_faults_are_named(load, gbxml, old, new, message):
    with pytest.raises(InputError, match=message):
        load(gbxml, (old, new))


@pytest.mark.parametrize(
    ("old", "new", "refusal", "mend"),
    [
        (
            'lengthUnit="Meters"',
            "",
            'write lengthUnit="Meters"',
            ("<gbXML", '<gbXML lengthUnit="Meters"'),
        ),
        ("<gbXML ", '<!DOCTYPE g [<!ENTITY a "b">]><gbXML ', "Remove all that stands before", None),
    ],
)
def test_following_the_advice_gives_the_right_model(load, gbxml, figures, old, new, refusal, mend):
    faulty = gbxml.replace(old, new)
    with pytest.raises(InputError, match=refusal):
        load(faulty)
    mended = faulty.replace(*mend) if mend else faulty[faulty.index("<gbXML") :]
    assert figures(load(mended)) == figures(load(gbxml))


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("<Area>12<", "<Area>-12<", 'Space Store: Area "-12"'),
        ("<Volume>36<", "<Volume>n/a<", 'Space Store: Volume "n/a"'),
        ("<Volume>36<", "<Volume>1e400<", 'Space Store: Volume "1e400"'),
        ("<Area>12<", '<Area unit="Acres">12<', 'Space Store: Area "12"'),
        (
            "<CADModelAzimuth>0<",
            "<CADModelAzimuth>NaN<",
            'Location Location: CADModelAzimuth "NaN"',
        ),
    ],
)
def test_one_bad_value_costs_one_note(load, gbxml, figures, old, new, name):
    imported = load(gbxml, (old, new))
    assert figures(imported) == approx(figures(load(gbxml)))
    assert [n.names for n in imported.notes if n.code == "unusable-value"] == [(name,)]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("</Building>", "<Space/></Building><Surface/>"),
        ("</Building>", f'<Space id="store"><Name>Store</Name>{STORE_SIZE}</Space></Building>'),
        ('surfaceType="InteriorWall"', 'surfaceType=""'),
        ("<PolyLoop>", "<PolyLoop><CartesianPoint/>"),
        (OFFICE + STORE, OFFICE + "<AdjacentSpaceId/>" + STORE + STORE),
        (OUTER_LAYERS, OUTER_LAYERS + "<LayerId/><U-value/>"),
        ('<Material id="wool">', '<Material id="wool"><Thickness/><Conductivity> </Conductivity>'),
        ('<Material id="wool">', '<Material id="wool"><Density unit="">0</Density>'),
    ],
)
def test_placeholders_and_repeats_change_nothing(load, gbxml, figures, old, new):
    assert figures(load(gbxml, (old, new))) == approx(figures(load(gbxml)))


def test_any_one_value_may_be_bad(gbxml):
    """Each number in turn. The model loses at most what hangs on it, and a note says so."""
    for number in list(re.finditer(r">[\d.]+<", gbxml))[::3]:
        description, notes = described(f"{gbxml[: number.start()]}>?<{gbxml[number.end() :]}")
        assert len(description.zones) == 2
        assert len(notes.get("unusable-value", []) + notes.get("unusable-polygon", [])) == 1


def test_decimal_commas_are_read_only_where_they_cannot_part_thousands(load, gbxml, figures):
    commas = re.sub(r">(\d+)\.(\d+)<", r">\1,\2<", gbxml)
    assert figures(load(commas, ("<Area>12<", "<Area>12,000<"))) == approx(figures(load(gbxml)))
    assert "unusable-value" in described(gbxml, ("<Area>12<", "<Area>12,000<"))[1]


@pytest.mark.parametrize("where", ["<Campus ", "</gbXML>"])
def test_nesting_is_limited_wherever_it_stands(load, gbxml, where):
    def nested(depth):
        filler = "<!--" + "x" * 200_000 + "-->"  # past the part that is looked at first
        text = gbxml.replace("</Campus>", f"</Campus>{filler}")
        return text.replace(where, "<a>" * depth + "</a>" * depth + where)

    assert len(load(nested(99)).envelope) == 2
    with pytest.raises(InputError, match="more than 100 deep"):
        load(nested(100))


def test_too_many_elements_are_refused_before_they_are_parsed(gbxml):
    with pytest.raises(InputError, match="XML elements, and the limit is 6,000,000"):
        described(gbxml, ("</gbXML>", "<a/>" * 6_000_000))


@pytest.mark.parametrize(
    ("changes", "months"),
    [
        ([], [18] * 12),
        ([('"slab"><L', '"slab"><U-value unit="WPerSquareMeterK">0.3</U-value><L')], []),
        ([('<Material id="wool">', '<Material id="wool"><Name>Fictitious insulation</Name>')], []),
    ],
)
def test_a_floor_with_soil_in_its_u_value_sees_the_weathers_ground(load, gbxml, changes, months):
    assert load(gbxml, *changes).building.ground_temperature.tolist() == months
