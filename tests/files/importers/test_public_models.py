"""Public models, against what EnergyPlus reports for them and what gbXML files state."""

import csv
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from pytest import approx

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.envelope.rooms import make_building
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.importers.energyplus.reader import read_idf
from buildingreduce.files.importers.importing import import_building
from buildingreduce.reduction.reduce import reduce

from support import SHARED, needs_shared

pytestmark = needs_shared
MODELS = SHARED / "buildings"
# The largest deviations in these models, rounded up.
TOLERANCES = {
    "area": ("floor_area_m2", 1e-5),
    "volume": ("volume_m3", 1e-5),
    "multiplier": ("multiplier", 0),
    "opaque_ua": ("opaque_outdoor_ua_w_per_k", 0.002),
    "window_ua": ("window_ua_w_per_k", 0.0025),
}


def names(*patterns):
    return sorted(path.name for pattern in patterns for path in MODELS.glob(pattern))


def imported_and_reduced(name, folder):
    imported = import_building(MODELS / name)
    imported.write(folder)
    assert len(reduce(read_floorplan(folder), 1, fit="none").reduced.rooms) == 1
    return imported


@pytest.mark.parametrize("name", names("*.idf", "*.epJSON"))
def test_every_zone_matches_energyplus(name, tmp_path):
    ours = {row.room.upper(): row for row in imported_and_reduced(name, tmp_path).envelope}
    with (MODELS / name).with_suffix(".energyplus.csv").open() as file:
        theirs = {row["zone"]: row for row in csv.DictReader(file)}
    for quantity, (column, tolerance) in TOLERANCES.items():
        expected = {zone: float(row[column]) for zone, row in theirs.items()}
        found = {zone: getattr(row, quantity) for zone, row in ours.items()}
        assert found == approx(expected, rel=tolerance)


@pytest.mark.parametrize("name", names("*.xml"))
def test_every_space_has_the_size_that_its_file_states(name, tmp_path):
    ours = {row.room: row for row in imported_and_reduced(name, tmp_path).envelope}
    root = ElementTree.parse(MODELS / name).getroot()
    metres = 0.3048 if root.get("areaUnit") == "SquareFeet" else 1
    spaces = root.findall(".//{*}Space")
    assert len(ours) == len(spaces)
    for space in spaces:
        room = space.findtext("{*}Name")
        row = ours.get(room) or ours[f"{room} ({space.get('id')})"]
        for value, tag, power in ((row.area, "Area", 2), (row.volume, "Volume", 3)):
            stated = float(space.findtext("{*}" + tag)) * metres**power
            assert value == approx(stated) if stated else value > 0


@pytest.mark.parametrize(
    ("name", "plan"),
    [("ref_large_hotel.idf", "large-hotel"), ("ref_primary_school.idf", "primary-school")],
)
def test_walls_match_floorplans_derived_another_way(name, plan):
    """Those join surfaces, with the summary's films, where an import joins the rooms' air."""

    def walls(building):
        pairs = (frozenset(building.rooms[i] for i in ends) for ends in building.wall_rooms)
        return dict(zip(pairs, building.wall_conductance, strict=True))

    expected = walls(read_floorplan(SHARED / "floorplans" / plan))
    text = (MODELS / name).read_text(encoding="latin-1")
    described = read_idf(text, name, Notes(), None)
    zones = tuple(replace(zone, mixing=()) for zone in described.zones)
    exact = make_building(name, replace(described, zones=zones, exact_u_values=True), Notes())[0]
    assert walls(exact) == approx(expected, rel=0.01)
