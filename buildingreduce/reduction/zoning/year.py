"""The full building's run under its thermostats, and samples of it that add up over clusters."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.operation.conditions import Conditions
from buildingreduce.domain.operation.thermostats import OperatedRun, run_thermostats
from buildingreduce.domain.progress import Progress, silent

Singles = NDArray[np.float32]  # half the memory and twice the speed, where six digits are plenty
SIDES = ("heating", "cooling")
MAX_DOUBLES = 2_000_000  # rooms by hours: a longer run is kept in single precision


def membership(labels: IntArray, weights: FloatArray | None = None) -> sp.csr_array:
    """Clusters by rooms: the matrix that adds up each cluster's rooms, with these weights."""
    values = np.ones(len(labels)) if weights is None else weights
    return sp.csr_array((values, (labels, np.arange(len(labels)))))


@dataclass(frozen=True, eq=False)
class Year:
    """A building through the whole of its weather, which is usually a year."""

    building: Building
    conditions: Conditions
    run: OperatedRun

    @classmethod
    def of(cls, building: Building, progress: Progress = silent) -> "Year":
        conditions = Conditions(building)
        run = run_thermostats(building, conditions, progress)
        if run.heat.size > MAX_DOUBLES:
            for name in ("gains", *SIDES):
                setattr(conditions, name, getattr(conditions, name).astype(np.float32))
            for field in fields(run):
                run = replace(run, **{field.name: getattr(run, field.name).astype(np.float32)})
        return cls(building, conditions, run)

    def reduced(self, building: Building, labels: IntArray) -> "Year":
        """The year of a reduction of this building. Its gains, the dear part, are exact sums."""
        conditions = Conditions(building)
        adding, days = membership(labels), self.conditions.gains.reshape(-1, 24, len(labels))
        conditions.gains = np.vstack([(adding @ day.T).T for day in days])
        return Year(building, conditions, run_thermostats(building, conditions))

    @cached_property
    def loads(self) -> FloatArray:
        """SIDES by hours: the sums over the rooms [W], both positive."""
        heat = self.run.heat
        return np.array([heat.sum(1, float, where=heat > 0), -heat.sum(1, float, where=heat < 0)])

    @cached_property
    def peaks(self) -> FloatArray:
        """SIDES by rooms: the highest hourly load [W], both positive."""
        return np.maximum([self.run.heat.max(axis=0), -self.run.heat.min(axis=0)], 0, dtype=float)

    @property
    def weather(self) -> FloatArray:
        """Hours by WEATHER_INPUTS."""
        return self.conditions.boundaries

    def served(self, side: str) -> BoolArray:
        """Which rooms have a set point on this side."""
        return np.isfinite(getattr(self.conditions, side)[0])


@dataclass(frozen=True, eq=False)
class Spells:
    """Stretches of hours that are simulated side by side. Each opens with hours not scored."""

    hours: IntArray  # steps by spells
    lead_in: int

    @classmethod
    def spread(cls, days: int, count: int, length: int, lead_in: int) -> "Spells":
        """Up to `count` spells of `length` days after their `lead_in`, evenly through the days."""
        length = min(length, days)
        count = min(count, -(-days // length))
        gap = (days - length) / max(count - 1, 1)
        if gap > length and abs(gap / 7 - round(gap / 7)) < 0.1:
            gap -= 1  # so that they do not all fall on the same weekdays
        return cls._from(np.rint(gap * np.arange(count)).astype(np.intp), length, lead_in, days)

    @classmethod
    def covering(cls, days: int, length: int, lead_in: int) -> "Spells":
        """Spells that score every day. The last may overlap the one before."""
        length = min(length, days)
        return cls._from(
            np.minimum(np.arange(0, days, length), days - length), length, lead_in, days
        )

    @classmethod
    def _from(cls, firsts: IntArray, length: int, lead_in: int, days: int) -> "Spells":
        hours = 24 * (firsts - lead_in) + np.arange(24 * (lead_in + length))[:, None]
        # As in the run itself, a year follows its own end, and a shorter run its first week.
        cycle = 24 * (365 if days >= 365 else min(days, 7))
        return cls(np.where(hours < 0, hours % cycle, hours), 24 * lead_in)

    @property
    def scored(self) -> IntArray:
        return self.hours[self.lead_in :]

    @property
    def once(self) -> FloatArray:
        """Steps by spells: 1 for one of the places where each hour is scored, and else 0."""
        marks = np.zeros(self.hours.shape)
        marks[self.lead_in :].flat[np.unique(self.scored, return_index=True)[1]] = 1
        return marks


@dataclass(frozen=True, eq=False)
class Sample:
    """Blocks of rooms through some spells. Every value is a sum over the block's rooms.

    Series are steps by blocks by spells, and totals have one value a block. A temperature stands
    multiplied by its weight, which is among the totals, so that it adds up too.
    """

    series: dict[str, Singles]
    totals: dict[str, FloatArray]
    walls: FloatArray  # blocks by blocks [W/K], with zeros on the diagonal
    weather: Singles  # steps by WEATHER_INPUTS by spells
    loads: Singles  # SIDES by scored steps by spells [W], of the whole building
    lead_in: int

    @classmethod
    def of(cls, year: Year, labels: IntArray, spells: Spells) -> "Sample":
        building, conditions, run = year.building, year.conditions, year.run
        area, massive = building.known_area, building.has_mass
        served = {side: area * year.served(side) for side in SIDES}
        totals = building.room_values | served | {"area": area, "rooms": np.ones(len(area))}

        def summed(values: FloatArray, hours: IntArray, weights: FloatArray | None) -> Singles:
            adding = membership(labels, weights)
            adding.eliminate_zeros()  # a set point that is not there is infinite
            return np.array([adding @ values[step].T for step in hours], np.float32)

        start = np.maximum(spells.hours[:1] - 1, 0)
        mass = np.zeros((len(start[0]), len(area)))
        mass[:, massive] = run.mass[start[0]]
        series = {
            "gain": summed(conditions.gains, spells.hours, None),
            **{s: summed(getattr(conditions, s), spells.hours, served[s]) for s in SIDES},
            "heat": summed(run.heat, spells.scored, None),
            "temperature": summed(run.temperature, spells.scored, area),
            "first_air": summed(run.temperature, start, building.air_capacitance),
            "first_mass": summed(mass, np.arange(len(mass))[None], building.mass_capacitance),
        }
        adding = membership(labels)
        walls = -(adding @ building.laplacian @ adding.T).toarray()
        np.fill_diagonal(walls, 0)
        return cls(
            series,
            {name: adding @ values for name, values in totals.items()},
            walls,
            year.weather[spells.hours].swapaxes(1, 2).astype(np.float32),
            year.loads[:, spells.scored].astype(np.float32),
            spells.lead_in,
        )

    def joined(self, other: "Sample") -> "Sample":
        """With the other's spells too, which must be as long, and of the same blocks."""

        def both(mine: Singles, theirs: Singles) -> Singles:
            return np.concatenate([mine, theirs], axis=-1)

        return replace(
            self,
            series={name: both(values, other.series[name]) for name, values in self.series.items()},
            weather=both(self.weather, other.weather),
            loads=both(self.loads, other.loads),
        )

    def as_zoning(self) -> "Sample":
        """Each block as a zone of a single zoning."""
        return replace(
            self,
            series={name: values[:, None] for name, values in self.series.items()},
            totals={name: values[None] for name, values in self.totals.items()},
            walls=self.walls[None],
        )

    def lumped(self, zonings: IntArray) -> "Sample":
        """The zones of each row of labels. Arrays gain an axis of zonings before their blocks."""
        count, size = len(zonings), int(zonings.max()) + 1
        adding = (zonings[:, None] == np.arange(size)[:, None]).astype(float)
        flat = adding.reshape(count * size, -1).astype(np.float32)
        return replace(
            self,
            series={k: (flat @ v).reshape(len(v), count, size, -1) for k, v in self.series.items()},
            totals={name: adding @ values for name, values in self.totals.items()},
            walls=(adding @ self.walls @ adding.mT) * (1 - np.eye(size)),
        )
