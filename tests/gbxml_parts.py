"""Small gbXML models for tests, built from boxes."""

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.gbxml.reader import describe_gbxml

TYPES = {"floor": "SlabOnGrade", "top": "Roof"}
CONSTRUCTION = '<Construction id="k"><U-value unit="WPerSquareMeterK">0.5</U-value></Construction>'


def point(*coordinates):
    inner = "".join(f"<Coordinate>{c}</Coordinate>" for c in coordinates)
    return f"<CartesianPoint>{inner}</CartesianPoint>"


def loop(*points):
    return f"<PolyLoop>{''.join(point(*p) for p in points)}</PolyLoop>"


def faces(x=0, y=0, z=0, width=4, depth=5, height=3):
    """A box's polygons, anticlockwise from outside."""
    ring = [(x, y), (x + width, y), (x + width, y + depth), (x, y + depth)]
    walls = {
        side: [(*a, z), (*b, z), (*b, z + height), (*a, z + height)]
        for side, a, b in zip(
            ("south", "east", "north", "west"), ring, ring[1:] + ring, strict=False
        )
    }
    return walls | {"floor": [(*p, z) for p in ring[::-1]], "top": [(*p, z + height) for p in ring]}


def surface(name, kind, spaces, polygon, attributes="", inner=""):
    sides = "".join(f'<AdjacentSpaceId spaceIdRef="{space}"/>' for space in spaces)
    return (
        f'<Surface id="{name}" surfaceType="{kind}" constructionIdRef="k" {attributes}>{sides}'
        f"<PlanarGeometry>{loop(*polygon)}</PlanarGeometry>{inner}</Surface>"
    )


def box(space, polygons=None, **types):
    """A space's surfaces, all outer ones unless `types` gives a side another type, or None."""
    return "".join(
        surface(f"{space}-{side}", kind, [space], polygon)
        for side, polygon in (polygons or faces()).items()
        if (kind := types.get(side, TYPES.get(side, "ExteriorWall")))
    )


def model(spaces, surfaces, rest="", building="Office", temperature="C"):
    """`spaces` is their XML, or a list of ids."""
    if not isinstance(spaces, str):
        spaces = "".join(f'<Space id="{space}"/>' for space in spaces)
    return (
        f'<gbXML xmlns="http://www.gbxml.org/schema" temperatureUnit="{temperature}" '
        'lengthUnit="Meters" areaUnit="SquareMeters" volumeUnit="CubicMeters"><Campus id="c">'
        f'<Building id="b" buildingType="{building}">{spaces}</Building>{surfaces}</Campus>'
        f"{CONSTRUCTION}{rest}</gbXML>"
    )


def described(text, *changes, operated=False):
    """The description after each (old, new) replacement, and the names under each note's code."""
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    notes, names = Notes(), {}
    description = describe_gbxml(text, "model.xml", notes, operated)
    for note in notes.gathered():
        names.setdefault(note.code, []).extend(note.names)
    return description, names


def areas(zone):
    """The zone's area towards each neighbour, and towards outdoors and so on."""
    found = {}
    for face in zone.surfaces:
        behind = face.neighbour if face.boundary == "zone" else face.boundary
        found[behind] = found.get(behind, 0) + face.area
    return found
