"""What heating and cooling cost: prices by time of use, demand charges and efficiencies."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray, IntArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.notes import Note
from buildingreduce.domain.operation.dates import DAY_KINDS, LEAP_YEAR, SpecialPeriod, clock

DEMAND_WINDOW = 1800.0  # s: the peak is the highest mean over a half hour of the clock
MONTH = 365 / 12 * DAY  # a shorter run pays its share of a month's demand charge


@dataclass(frozen=True)
class Rate:
    """A price, and when it applies by the building's own clock and calendar."""

    price: float
    days: frozenset[int] = frozenset(range(len(DAY_KINDS)))  # indices into DAY_KINDS
    start: float = 0.0  # s after midnight
    end: float = DAY  # one before `start` takes in the night
    months: frozenset[int] = frozenset(range(1, 13))

    def applies(self, month: IntArray, kind: IntArray, time: FloatArray) -> BoolArray:
        """Given months (1 to 12), kinds of day, and seconds after midnight."""
        within = (time - self.start) % DAY < ((self.end - self.start) % DAY or DAY)
        return within & np.isin(kind, [*self.days]) & np.isin(month, [*self.months])


class Prices(NamedTuple):
    """For each step of a run."""

    electricity: FloatArray  # per kWh
    fuel: FloatArray  # per kWh
    demand: FloatArray  # for each demand charge, per kW of its peak over the time billed
    charged: BoolArray  # steps by demand charges: whether the step counts for that peak

    def during(self, steps: slice) -> "Prices":
        return Prices(self.electricity[steps], self.fuel[steps], self.demand, self.charged[steps])

    def cost(self, electricity: FloatArray, fuel: FloatArray, step: float) -> float:
        """The bill for these powers [W], which hold for `step` seconds each."""
        energy = (electricity @ self.electricity + fuel @ self.fuel) * step / HOUR
        peaks = [peak(electricity * counts, step) for counts in self.charged.T]
        return float(energy + self.demand @ peaks) / 1000


def peak(power: FloatArray, step: float) -> float:
    """The highest mean of a power over the half hours of a run that starts at midnight."""
    return float(power.reshape(-1, max(round(DEMAND_WINDOW / step), 1)).mean(axis=1).max())


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """Prices in any one currency. Of the rates of a kind that apply at a time, the last counts.

    Demand charges add up instead, each on the peak within its own times.
    """

    name: str
    electricity: tuple[Rate, ...]  # per kWh
    fuel: tuple[Rate, ...] = ()  # per kWh
    demand: tuple[Rate, ...] = ()  # per kW and month
    heats_with_fuel: bool = False
    heating_efficiency: float = 1.0  # heat delivered, over the fuel or electricity bought
    cooling_efficiency: float = 1.0
    notes: tuple[Note, ...] = ()

    def bought(self, heating: FloatArray, cooling: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The electricity and the fuel that give this much heating and cooling, both positive."""
        for_heat = heating / self.heating_efficiency
        fuel = for_heat * self.heats_with_fuel
        return cooling / self.cooling_efficiency + for_heat - fuel, fuel

    def prices(
        self, calendar: Sequence[SpecialPeriod], first: date, days: int, step: float, billed: float
    ) -> Prices:
        """The prices at the middle of each step [s] of whole days. A bill spans `billed` [s]."""
        hours, into = np.divmod(np.arange(step / 2, days * DAY, step), HOUR)
        day, kind, hour = (column[hours.astype(int)] for column in clock(calendar, first, days))
        month = (np.datetime64(f"{LEAP_YEAR}-01-01") + day).astype("datetime64[M]").astype(int)
        when = (month % 12 + 1, kind, hour * HOUR + into)

        def course(rates: Sequence[Rate]) -> FloatArray:
            price = np.zeros(len(hours))
            for rate in rates:
                price[rate.applies(*when)] = rate.price
            return price

        demand = np.array([rate.price for rate in self.demand]) * billed / MONTH
        charged = np.array([rate.applies(*when) for rate in self.demand], bool)
        return Prices(
            course(self.electricity), course(self.fuel), demand, charged.reshape(-1, len(hours)).T
        )


# The least cost under this is the least energy.
ENERGY_ONLY = Tariff(name="", electricity=(Rate(1.0),), fuel=(Rate(1.0),))
