"""A building as a Modelica model, drawn as a ladder.

Each room's air is one level line. Its heat comes in on the left, its capacitors and its paths to
the weather stand above it, walls hang between the lines, and its heat port ends it on the right.
"""

import heapq
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports, with_room_gains
from buildingreduce.domain.dynamics.interop import distinct_names
from buildingreduce.domain.notes import Note
from buildingreduce.domain.signals import WEATHER_SIGNALS, Inputs
from buildingreduce.domain.weather.hourly import ZERO_CELSIUS
from buildingreduce.files.exporters.identifiers import UNITS, ascii_word, model_identifier
from buildingreduce.files.exporters.modelica.diagram import (
    HALF,
    SIGNAL,
    Diagram,
    Pin,
    string,
    text,
    vector,
)

THERMAL, BLOCKS = "Modelica.Thermal.HeatTransfer", "Modelica.Blocks"
CAPACITOR = f"{THERMAL}.Components.HeatCapacitor"
CONDUCTOR = f"{THERMAL}.Components.ThermalConductor"
EXPRESSION = f"{BLOCKS}.Sources.RealExpression"
START = "T(start=T_start, fixed=true)"

ROW, SIGNAL_ROW, LANE, PATH = 90, 40, 40, 60  # how far apart things are drawn
INPUTS, HEAT, AIR, PATHS = -80, 0, 90, 210  # where the columns are
WALLS = PATHS + PATH * len(WEATHER_SIGNALS) + 10
ICON_ROW = 20
FILL = "fillColor={245,245,245}, fillPattern=FillPattern.Solid"

DOCUMENTATION = """<html>
<p>Each room has a fast air mass and a slow solid mass. Walls join the rooms' air.</p>
<p>Inputs are heat [W] and temperatures [degC], and outputs are temperatures [degC]. Each room's
heat port is its air, in kelvin as everywhere in Modelica, and may be left unconnected.
A component's description holds its name in the floorplan.</p>
<p>Written by buildingreduce.</p>
</html>"""


def write_modelica(building: Building, path: Path, initial: float) -> list[Note]:
    """Write a model whose temperatures start at `initial` [°C]. A note names its class."""
    name = model_identifier(path)
    source = _Ladder(with_room_gains(with_ports(building)[0])).source(name, initial)
    path.write_text(source, encoding="utf-8", newline="\n")
    if name == path.stem:
        return []
    told = f'"{path.stem}" cannot name a Modelica class, so the model is called {name}.'
    return [Note("model-renamed", told, [name])]


def _identifiers(prefix: str, names: Sequence[str]) -> list[str]:
    """With a prefix for each kind, no name can be a keyword or that of another kind."""
    stems = distinct_names(names, lambda name: ascii_word(name) or "unnamed")
    return [f"{prefix}_{stem}" for stem in stems]


def _sum(weights: sp.csr_array, row: int, terms: Sequence[str]) -> str:
    """The row's weighted sum of the terms; empty where it has no weights."""
    entries = slice(*weights.indptr[row : row + 2])
    pairs = zip(weights.data[entries].tolist(), weights.indices[entries], strict=True)
    return " + ".join(terms[i] if w == 1 else f"{w!r}*{terms[i]}" for w, i in pairs if w)


def _lanes(spans: list[list[int]]) -> list[int]:
    """A column for each wall, such that no two walls in a column touch. Spans are (top, bottom)."""
    lanes, ends = [0] * len(spans), list[tuple[int, int]]()
    for wall in sorted(range(len(spans)), key=spans.__getitem__):
        top, bottom = spans[wall]
        lanes[wall] = heapq.heappop(ends)[1] if ends and ends[0][0] < top else len(ends)
        heapq.heappush(ends, (bottom, lanes[wall]))
    return lanes


class _Ladder:
    def __init__(self, building: Building) -> None:
        self.building, self.diagram = building, Diagram()
        self.ids = [name.removeprefix("_") for name in _identifiers("", building.rooms)]
        self.signals = Inputs.of(building).signals
        self.heat_ids = _identifiers("heater", building.heaters.names)
        self.heat_ids += _identifiers("gain", building.gains.names)
        # The icon has the inputs on its left, the outputs on its right, and the ports below.
        self.half_height = ICON_ROW * max(len(self.signals), len(building.sensors), 9) // 2 + 10
        self.half_width = ICON_ROW * max(len(building.rooms), 9) // 2 + 10
        self.spans = np.sort(building.wall_rooms, axis=1).tolist()
        self.lanes = _lanes(self.spans)
        self.ports = WALLS + LANE * (max(self.lanes, default=-1) + 1) + 10

    def source(self, name: str, initial: float) -> str:
        building, diagram, count = self.building, self.diagram, len(self.building.rooms)
        weather = self._inputs()
        self._outputs()
        shares = sp.hstack([building.heaters.matrix(count), building.gains.matrix(count)], "csr")
        for room in range(count):
            self._room(room)
            self._heat(room, _sum(shares, room, self.heat_ids))
            self._weather_paths(room, weather)
        self._walls()
        x, y = self.half_width, self.half_height
        box, labels = vector(((-x, -y), (x, y))), ",\n      ".join(diagram.labels)
        lines = [
            "within ;",
            f"model {name} {string(building.name)}",
            f"  parameter Modelica.Units.SI.Temperature T_start = {initial + ZERO_CELSIUS!r}",
            '    "Of all air and mass at the start";',
            *diagram.declarations,
            "equation",
            *diagram.equations,
            "  annotation (",
            '    uses(Modelica(version="4.0.0")),',
            "    experiment(StopTime=86400, Interval=900, Tolerance=1e-6),",
            f"    Icon(coordinateSystem(extent={box}), graphics={{",
            f"      Rectangle(extent={box}, {FILL}),",
            f"      {text(building.name, (20 - x, -20), (x - 20, 20))},",
            f'      Text(extent={vector(((-x, y + 5), (x, y + 35)))}, textString="%name")}}),',
            f"    Diagram(coordinateSystem(extent={diagram.extent()}), graphics={{",
            f"      {labels}}}),",
            f'    Documentation(info="{DOCUMENTATION}"));',
            f"end {name};",
        ]
        return "\n".join(lines) + "\n"

    def _air(self, room: int) -> Pin:
        return Pin(f"air_{self.ids[room]}.port", AIR, -ROW * room)

    def _on_side(self, side: int, place: int, count: int) -> tuple[int, int, int]:
        step = 2 * self.half_height // (count + 1)
        return side * (self.half_width + 8), self.half_height - step * (place + 1), 8

    def _inputs(self) -> dict[str, Pin]:
        """Declares them in the state space's order. Gives the port of each weather input."""
        names, ports = iter(self.heat_ids), dict[str, Pin]()
        for place, signal in enumerate(self.signals):
            name, centre = signal.name, (INPUTS, -SIGNAL_ROW * place)
            if signal.group == "weather":
                # Each stands above and left of the next, so that their lines do not cross.
                x = PATHS + PATH * len(ports) + 30
                y = ROW + SIGNAL_ROW * len(ports)
                centre, ports[name] = (x - 70, y), Pin(f"{name}Source.port", x - 20, y)
            self.diagram.add(
                f"{BLOCKS}.Interfaces.RealInput",
                name if signal.group == "weather" else next(names),
                f'unit="{UNITS[signal.unit]}"',
                signal.name,
                centre,
                on_icon=self._on_side(-1, place, len(self.signals)),
            )
        for name, (_, x, y) in ports.items():
            kind = f"{THERMAL}.Celsius.PrescribedTemperature"
            self.diagram.add(kind, f"{name}Source", "", f"The {name} temperature", (x - HALF, y))
            self.diagram.connect(Pin(name, x - 50, y), Pin(f"{name}Source.T", x - 22, y), SIGNAL)
        return ports

    def _outputs(self) -> None:
        sensors, x = self.building.sensors, self.ports + 70
        weights = sp.csr_array(sensors.matrix(len(self.ids)).T)
        celsius = [f"(air_{room}.T - {ZERO_CELSIUS})" for room in self.ids]
        for place, name in enumerate(_identifiers("sensor", sensors.names)):
            y, given = -SIGNAL_ROW * place, sensors.names[place]
            reading, on_icon = name.replace("sensor", "reading", 1), (1, place, len(sensors))
            self.diagram.add(
                f"{BLOCKS}.Interfaces.RealOutput",
                name,
                'unit="degC"',
                given,
                (x + 60, y),
                on_icon=self._on_side(*on_icon),
            )
            value = _sum(weights, place, celsius) or "0"
            self.diagram.add(EXPRESSION, reading, f"y={value}", f"Reading of {given}", (x, y))
            self.diagram.connect(Pin(f"{reading}.y", x + 11, y), Pin(name, x + 60, y), SIGNAL)

    def _room(self, room: int) -> None:
        building, diagram = self.building, self.diagram
        name, stem, air = building.rooms[room], self.ids[room], self._air(room)
        diagram.labels.append(text(name, (HEAT - 10, air.y + 34), (AIR + 20, air.y + 46), "Left"))
        step = 2 * self.half_width // (len(self.ids) + 1)
        diagram.add(
            f"{THERMAL}.Interfaces.HeatPort_a",
            f"port_{stem}",
            "",
            name,
            (self.ports, air.y),
            on_icon=(step * (room + 1) - self.half_width, -self.half_height, 8),
        )
        settings = f"C={float(building.air_capacitance[room])!r}, {START}"
        diagram.add(CAPACITOR, f"air_{stem}", settings, f"{name} air", (AIR, air.y + HALF))
        diagram.connect(air, Pin(f"port_{stem}", self.ports, air.y))
        if building.has_mass[room]:
            conductance = building.internal_conductance[room]
            inner = self._path(room, "internal", conductance, f"{name}, air to mass", AIR + 40)
            mass = Pin(f"mass_{stem}.port", AIR + 80, inner.y)
            settings = f"C={float(building.mass_capacitance[room])!r}, {START}"
            diagram.add(
                CAPACITOR, f"mass_{stem}", settings, f"{name} mass", (mass.x, mass.y + HALF)
            )
            diagram.connect(inner, mass)

    def _heat(self, room: int, heat: str) -> None:
        if not heat:
            return
        name, stem, air = self.building.rooms[room], self.ids[room], self._air(room)
        flow, source, x = f"heat_{stem}", f"source_{stem}", HEAT + 45
        told = f"Heaters and gains in {name}"
        self.diagram.add(EXPRESSION, flow, f"y={heat}", told, (HEAT, air.y))
        self.diagram.add(f"{THERMAL}.Sources.PrescribedHeatFlow", source, "", told, (x, air.y))
        ends = Pin(f"{flow}.y", HEAT + 11, air.y), Pin(f"{source}.Q_flow", x - HALF, air.y)
        self.diagram.connect(*ends, SIGNAL)
        self.diagram.connect(Pin(f"{source}.port", x + HALF, air.y), air)

    def _weather_paths(self, room: int, weather: dict[str, Pin]) -> None:
        for signal, conductance in zip(
            WEATHER_SIGNALS, self.building.weather_paths[:, room], strict=True
        ):
            if conductance:
                port, told = weather[signal.name], f"{self.building.rooms[room]} to {signal.name}"
                end = self._path(room, signal.name, conductance, told, port.x - HALF)
                self.diagram.connect(port, end, via=port.x + 20)

    def _path(self, room: int, kind: str, conductance: float, told: str, x: int) -> Pin:
        """A conductor above the room's line, with one end on its air. Gives the other end."""
        air, name = self._air(room), f"{kind}_{self.ids[room]}"
        y = air.y + 25
        self.diagram.add(CONDUCTOR, name, f"G={float(conductance)!r}", told, (x, y))
        self.diagram.connect(air, Pin(f"{name}.port_a", x - HALF, y), via=x - 20)
        return Pin(f"{name}.port_b", x + HALF, y)

    def _walls(self) -> None:
        rooms = self.building.rooms
        names = _identifiers("wall", [f"{self.ids[a]}_{self.ids[b]}" for a, b in self.spans])
        conductances = self.building.wall_conductance.tolist()
        for name, (a, b), lane, value in zip(
            names, self.spans, self.lanes, conductances, strict=True
        ):
            x, y = WALLS + LANE * lane, self._air(a).y - ROW // 2
            told = f"Wall between {rooms[a]} and {rooms[b]}"
            self.diagram.add(CONDUCTOR, name, f"G={value!r}", told, (x, y), downwards=True)
            self.diagram.connect(self._air(a), Pin(f"{name}.port_a", x, y + HALF))
            self.diagram.connect(self._air(b), Pin(f"{name}.port_b", x, y - HALF))
