"""Faults of real exports, each in its smallest form and then in others of its kind."""

from pathlib import Path

import pytest
from gbxml_parts import areas, box, described, faces, model, surface
from pytest import approx

from buildingreduce.files.importers.importing import import_building

REPORTS = Path(__file__).with_name("reports")
AIR = 1206 / 3600  # W/K for one m³ an hour


def text(name):
    return (REPORTS / f"{name}.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "column", "expected", "code"),
    [
        ("natural-ach-over-20", "infiltration", 9.05, "blower-door"),
        ("ventilation-as-infiltration", "infiltration", 12.57, "ventilation"),
        ("ach-is-ventilation", "infiltration", 5.025, "ventilation"),
        ("sunlit-inner-surface", "opaque_ua", 21.27, "one-sided-surface"),
        ("layer-names-material", "opaque_ua", 213.7, "no-infiltration"),
        ("one-bad-value-refuses-all", "opaque_ua", 21.27, "unusable-value"),
        ("emittance-dropped", "window_ua", 14.25, "u-value-from-panes"),
    ],
)
def test_the_envelope_is_right(name, column, expected, code):
    imported = import_building(REPORTS / f"{name}.xml")
    assert getattr(imported.envelope[0], column) == approx(expected, rel=1e-3)
    assert code in [note.code for note in imported.notes]


@pytest.mark.parametrize(
    ("name", "code"),
    [("duplicate-surface", "coincident-surfaces"), ("one-sided-partitions", "unpaired-surfaces")],
)
def test_the_rooms_have_one_wall_between_them(load, figures, name, code):
    once = text("duplicate-surface").replace(
        '"w2" surfaceType="InteriorWall"', '"w2" surfaceType="Shade"'
    )
    imported = load(text(name))
    assert figures(imported) == approx(figures(load(once)))
    assert areas(described(text(name))[0].zones[0])["B"] == approx(15)
    assert code in [note.code for note in imported.notes]


def test_the_lowest_floor_is_on_the_ground(load, figures):
    given = text("ground-floor-as-internal-mass")
    imported = load(given)
    assert imported.building.ground_conductance[0] > 0
    assert figures(imported) == approx(figures(load(given, ("InteriorFloor", "SlabOnGrade"))))
    assert described(given)[1]["floor-on-ground"] == ["slab"]


def test_layers_without_density_have_the_mass_of_a_bare_u_value(load, figures):
    given = text("layers-without-density")
    bare = ('<LayerId layerIdRef="l"/>', '<U-value unit="WPerSquareMeterK">5</U-value>')
    assert load(given).building.mass_capacitance[0] > 0
    assert figures(load(given)) == approx(figures(load(given, bare)))


@pytest.mark.parametrize(("material", "bundled"), [("concrete", True), ("Air space", False)])
def test_a_thin_finish_does_not_stand_for_a_wall_without_density(material, bundled):
    paint = (
        '<Material id="paint"><Thickness unit="Millimeters">1</Thickness>'
        '<Density unit="KgPerCubicM">900</Density>'
        '<SpecificHeat unit="JPerKgK">1000</SpecificHeat>'
        '<Conductivity unit="WPerMeterK">1</Conductivity></Material></gbXML>'
    )
    _, notes = described(
        text("layers-without-density"),
        ("</Layer>", '<MaterialId materialIdRef="paint"/></Layer>'),
        ("</gbXML>", paint),
        ("<Name>concrete", f"<Name>{material}"),
    )
    assert ("layers-without-mass" in notes) == bundled


def test_known_layers_keep_their_mass_beside_an_unknown_one():
    layers = (
        described(text("one-bad-value-refuses-all"))[0].zones[0].surfaces[0].construction.layers
    )
    assert [a.resistance for a in layers] == approx([1 / 0.3 - 0.1, 0.1])
    assert [a.capacitance for a in layers] == approx([0, 18e4])


@pytest.mark.parametrize(("value", "changes", "words"), [(0.3, 0.3, "in use"), (5, 0.25, "50 Pa")])
def test_a_blower_door_value_says_how_it_was_taken(load, noted, value, changes, words):
    imported = load(text("natural-ach-over-20"), (">0.45<", f">{value}<"))
    assert imported.envelope[0].infiltration == approx(changes * 60 * AIR)
    assert noted(imported, words) == ["A"]


@pytest.mark.parametrize(("changes", "taken"), [(0.5, 0.5), (6, 0)])
def test_air_changes_alone_are_infiltration_only_if_low(load, changes, taken):
    space = f'<Space id="a"><AirChangesPerHour>{changes}</AirChangesPerHour></Space>'
    assert load(model(space, box("a"))).envelope[0].infiltration == approx(taken * 60 * AIR)


@pytest.mark.parametrize(
    ("attributes", "coated"),
    [
        ('type="IntIR" surfaceType="2"', True),
        ('type="IntIR"', True),
        ('type="ExtIR" surfaceType="Both"', True),
        ('type="IntIR" surfaceType="1"', False),
    ],
)
def test_a_coating_counts_on_the_face_that_it_names(load, attributes, coated):
    imported = load(text("emittance-dropped"), ('type="ExtIR" surfaceType="2"', attributes))
    assert (imported.envelope[0].window_ua < 14.3) == coated


def test_only_floors_with_nothing_under_them_reach_the_ground():
    """A wing beside a basement, a room over that basement, and a gallery within the wing."""
    places = {"cellar": faces(z=-3), "over": faces(), "wing": faces(x=10, height=6)}
    surfaces = "".join(
        box(room, polygons, floor=None, top=None if room == "cellar" else "Roof")
        + surface(f"{room}-floor", "InteriorFloor", [room, room], polygons["floor"])
        for room, polygons in places.items()
    )
    surfaces += surface("gallery", "InteriorFloor", ["wing"] * 2, faces(x=10, width=2)["top"])
    _, notes = described(model(places, surfaces))
    assert notes["floor-on-ground"] == ["cellar-floor", "wing-floor"]
    assert (notes["internal-mass"], notes["one-sided-surface"]) == (["gallery"], ["over-floor"])


@pytest.mark.parametrize(("height", "behind"), [(0, "ground"), (12, "adiabatic")])
def test_a_storey_that_was_exported_alone_stays_off_the_ground(height, behind):
    (zone,) = described(model(["a"], box("a", faces(z=height), floor="InteriorFloor")))[0].zones
    assert areas(zone) == approx({"outdoors": 74, behind: 20})
