"""How import time and memory grow with the rooms, and how soon XML past a limit is refused.

Each case runs in a new process under a 4 GB cap on memory. Needs Linux.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

WIDTH, DEPTH, HEIGHT, FLOORS = 4, 5, 3, 10
CHILD = """
import json, resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (4_000_000_000,) * 2)
import buildingreduce as br
load, weather = br.import_building, br.read_weather("example") if sys.argv[3] else None
start = time.process_time()
try:
    imported = load(sys.argv[1], weather=weather)
    imported.write(sys.argv[2])
    result = len(imported.building.rooms)
except br.InputError as error:
    result = str(error).removeprefix(sys.argv[1]).split(".")[0].strip()
seconds = time.process_time() - start
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([seconds, int(peak.split()[1]) / 1024, result]))
"""


class Face(NamedTuple):
    name: str
    kind: str  # Wall, Floor or Roof
    room: str
    behind: str  # a room, Outdoors or Ground
    points: list[tuple[float, float, float]]

    @property
    def window(self) -> list[tuple[float, ...]]:
        """Half as wide and high as an outside wall."""
        if (self.kind, self.behind) != ("Wall", "Outdoors"):
            return []
        middle = [sum(axis) / 4 for axis in zip(*self.points, strict=True)]
        return [tuple((a + b) / 2 for a, b in zip(p, middle, strict=True)) for p in self.points]


def places(rooms: int) -> list[tuple[int, int, int]]:
    """A block of ten floors, as near to square in plan as the number of rooms allows."""
    rows = max(n for n in range(1, math.isqrt(rooms // FLOORS) + 1) if rooms // FLOORS % n == 0)
    return list(product(range(rooms // FLOORS // rows), range(rows), range(FLOORS)))


def faces(rooms: int) -> Iterator[Face]:
    """Each surface once, anticlockwise from outside its room."""
    names = {place: "r{}-{}-{}".format(*place) for place in places(rooms)}
    for (i, j, k), room in names.items():
        x, y, low, high = i * WIDTH, j * DEPTH, k * HEIGHT, (k + 1) * HEIGHT
        ring = [(x, y), (x + WIDTH, y), (x + WIDTH, y + DEPTH), (x, y + DEPTH)]
        for side, beyond in enumerate([(i, j - 1, k), (i + 1, j, k), (i, j + 1, k), (i - 1, j, k)]):
            a, b = ring[side], ring[(side + 1) % 4]
            if beyond not in names or side in (1, 2):
                points = [(*a, high), (*a, low), (*b, low), (*b, high)]
                yield Face(f"{room}-{side}", "Wall", room, names.get(beyond, "Outdoors"), points)
        below = names.get((i, j, k - 1), "Ground")
        yield Face(f"{room}-floor", "Floor", room, below, [(*p, low) for p in ring[::-1]])
        if k == FLOORS - 1:
            yield Face(f"{room}-roof", "Roof", room, "Outdoors", [(*p, high) for p in ring])


def gbxml(rooms: int) -> Iterator[str]:
    def polygon(points: list) -> str:
        rows = ("".join(f"<Coordinate>{c:g}</Coordinate>" for c in point) for point in points)
        loop = "".join(f"<CartesianPoint>{row}</CartesianPoint>" for row in rows)
        return f"<PlanarGeometry><PolyLoop>{loop}</PolyLoop></PlanarGeometry>"

    yield '<gbXML lengthUnit="Meters" areaUnit="SquareMeters" volumeUnit="CubicMeters"><Campus>'
    yield '<Building buildingType="Office"><InfiltrationFlow type="Average"/>'
    for place in places(rooms):
        yield '<Space id="r{}-{}-{}"><Area>20</Area><Volume>60</Volume></Space>'.format(*place)
    yield "</Building>"
    outer = {"Wall": "ExteriorWall", "Floor": "SlabOnGrade", "Roof": "Roof"}
    for face in faces(rooms):
        inner = face.behind not in ("Outdoors", "Ground")
        kind = f"Interior{face.kind}" if inner else outer[face.kind]
        yield f'<Surface id="{face.name}" surfaceType="{kind}" constructionIdRef="k">'
        for room in (face.room, face.behind)[: 1 + inner]:
            yield f'<AdjacentSpaceId spaceIdRef="{room}"/>'
        yield polygon(face.points)
        if face.window:
            yield f'<Opening id="{face.name}-w" openingType="FixedWindow">'
            yield f"{polygon(face.window)}</Opening>"
        yield "</Surface>"
    yield '</Campus><Construction id="k"><U-value unit="WPerSquareMeterK">0.5</U-value>'
    yield "</Construction></gbXML>"


def idf(rooms: int) -> Iterator[str]:
    def vertices(points: list) -> str:
        return f"{len(points)}, " + ", ".join(f"{c:g}" for point in points for c in point) + ";"

    yield """Version, 24.1; Building, Block, 0;
    GlobalGeometryRules, UpperLeftCorner, Counterclockwise, World;
    Material, Block, Rough, 0.2, 0.4, 1200, 900; Construction, Solid, Block;
    WindowMaterial:SimpleGlazingSystem, Double, 2, 0.5; Construction, Glass, Double;
    Schedule:Constant, Always, , 1;"""
    for place in places(rooms):
        room = "r{}-{}-{}".format(*place)
        yield f"Zone, {room}; Lights, {room}-lights, {room}, Always, Watts/Area, , 8;"
        yield f"ZoneInfiltration:DesignFlowRate, {room}-leak, {room}, Always, Flow/Zone, 0.005;"
    for face in faces(rooms):
        behind = (
            f"{face.behind}, " if face.behind in ("Outdoors", "Ground") else f"Zone, {face.behind}"
        )
        yield f"BuildingSurface:Detailed, {face.name}, {face.kind}, Solid, {face.room}, ,"
        yield f"{behind}, , , , {vertices(face.points)}"
        if face.window:
            yield f"FenestrationSurface:Detailed, {face.name}-w, Window, Glass, {face.name}, , , ,"
            yield f"1, {vertices(face.window)}"


def run(text: str, weather: bool = False) -> tuple[float, float, int | str]:
    """CPU seconds to import and write it, the peak memory [MB], and the rooms or the refusal."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model")
        path.write_text(text, encoding="utf-8")
        command = [sys.executable, "-c", CHILD, path, Path(folder, "plan"), "yes" * weather]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        return json.loads(subprocess.check_output(command, env=environment))


def growth(sizes: list[int], formats: list[str]) -> None:
    print("| Format | Weather | Rooms | CPU [s] | Per room, over the smallest | Memory [MB] |")
    print("|---|---|--:|--:|--:|--:|")
    for name, weather in product(formats, (False, True)):
        first = 0.0
        for rooms in sizes:
            seconds, memory, found = run("\n".join(WRITERS[name](rooms)), weather)
            if found != rooms:
                sys.exit(f"The {name} model of {rooms:,} rooms gave: {found}")
            first = first or seconds / rooms
            cells = f"{seconds:.1f} | {seconds / rooms / first:.2f} | {memory:,.0f}"
            print(f"| {name} | {'yes' if weather else 'no'} | {rooms:,} | {cells} |", flush=True)


def limits() -> None:
    print("\n| XML | Size [MB] | CPU [s] | Memory [MB] | Result |\n|---|--:|--:|--:|---|")
    for name, parts in {
        "Nested from its start": [("<a>", 20_000_000), ("</a>", 20_000_000)],
        "Nested at its end": [("<b/>", 100_000), ("<a>", 5_800_000), ("</a>", 5_800_000)],
        "Too many elements": [("<a/>", 45_000_000)],
        "Too many attributes": [('<a b="" c="" d="" e=""/>', 5_000_000)],
        "Just within each limit": [('<a b="xy">😀z</a>z😀', 2_900_000), ("<a>xy</a>xy", 3_000_000)],
    }.items():
        text = "<gbXML>" + "".join(part * count for part, count in parts) + "</gbXML>"
        seconds, memory, result = run(text)
        size = len(text.encode()) / 1e6
        print(f"| {name} | {size:.0f} | {seconds:.1f} | {memory:,.0f} | It {result} |", flush=True)


WRITERS = {"gbXML": gbxml, "IDF": idf}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["growth", "limits"], help="default: both")
    parser.add_argument("--rooms", type=int, nargs="+", default=[1000, 10_000], help="in tens")
    parser.add_argument("--formats", nargs="+", choices=list(WRITERS), default=list(WRITERS))
    options = parser.parse_args()
    if options.part != "limits":
        growth(options.rooms, options.formats)
    if options.part != "growth":
        limits()


if __name__ == "__main__":
    main()
