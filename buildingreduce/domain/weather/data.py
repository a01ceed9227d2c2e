"""The records of a weather file."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date
from functools import partial
from pathlib import PurePath
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray, frozen
from buildingreduce.domain.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


class Site(NamedTuple):
    """Where the weather was recorded."""

    latitude: float  # degrees north
    longitude: float  # degrees east
    utc_offset: float  # of standard time [h]
    elevation: float  # m


# What operation needs besides the outdoor temperature, as messages name it.
SUN_AND_WIND = {
    "horizontal": "global horizontal radiation",
    "direct": "direct normal radiation",
    "diffuse": "diffuse horizontal radiation",
    "wind": "wind speed",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WeatherData:
    """Whole days of weather, as `read_weather` gives them.

    Attributes
    ----------
    place : str
        As the file names it.
    days : tuple of datetime.date
        A typical year, whose months come from many years, gets one with the file's own weekdays.
    data : pandas.DataFrame
        The records.

    Examples
    --------
    >>> weather = br.read_weather("example")
    >>> weather.place, len(weather.days), float(weather.data["outdoor"].min())
    ('Greensboro, NC, USA', 365, -16.7)
    """

    source: str  # the path, as messages name it
    place: str
    site: Site | None
    days: tuple[date, ...]
    # Each is days by records, and NaN where the file marks one as missing.
    records: Mapping[str, FloatArray]
    lines: IntArray  # in the file: days by records
    ground_depth: float | None  # m
    ground: FloatArray | None  # for each month [°C]
    text: str  # the whole file in the EPW format's own spelling, for EnergyPlus and for storing

    def __post_init__(self) -> None:
        records = {name: frozen(values) for name, values in self.records.items()}
        object.__setattr__(self, "records", MappingProxyType(records))
        object.__setattr__(self, "lines", frozen(self.lines, np.intp))
        object.__setattr__(self, "ground", None if self.ground is None else frozen(self.ground))

    def __repr__(self) -> str:
        return f"<WeatherData {self.place or self.name!r}: {len(self.days)} days>"

    def __reduce__(self) -> tuple[partial["WeatherData"], tuple[()]]:
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        values["records"] = dict(self.records)
        return partial(WeatherData, **values), ()

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return PurePath(self.source).name

    @property
    def outdoor(self) -> FloatArray:
        """Days by records [°C], each at the end of its interval."""
        return self.records["outdoor"]

    @property
    def data(self) -> "pd.DataFrame":
        """The records, by the end of their interval in standard time.

        `outdoor` [°C] and `wind` [m/s] are readings at that time. `horizontal`, `direct`, `diffuse`
        and `infrared` [W/m²] are means over the interval. A missing value is NaN.
        """
        import pandas as pd

        per_day = self.outdoor.shape[1]
        ends = np.arange(1, per_day + 1) * np.timedelta64(86400 // per_day, "s")
        times = (np.array(self.days, "datetime64[s]")[:, None] + ends).ravel()
        columns = {name: values.ravel() for name, values in self.records.items()}
        return pd.DataFrame(columns, pd.DatetimeIndex(times, name="period ending"))

    def check_complete(self) -> None:
        """Raise an InputError unless it has all that a building's operation needs."""
        problems = []
        if self.site is None:
            problems.append(
                f"{self.source}, line 1: LOCATION has no usable latitude, longitude and time zone, "
                "so the sun cannot be placed. Fill them in."
            )
        for name, words in {"outdoor": "dry-bulb temperature", **SUN_AND_WIND}.items():
            missing = np.isnan(self.records[name])
            if missing.any():
                problems.append(
                    f"{self.source}, line {self.lines[missing][0]}: the {words} is missing, the "
                    f"first of {missing.sum():,}. Fill it in, or use another weather file."
                )
        # A polar night aside, no day is without diffuse light.
        if self.site and abs(self.site.latitude) < 65 and not problems:
            dark = ~self.records["diffuse"].any(axis=1) & ~self.records["direct"].any(axis=1)
            if dark.mean() > 0.02:
                problems.append(
                    f"{self.source}, line {self.lines[dark][0, 0]}: the direct and the diffuse "
                    f"radiation are zero all day, on {dark.sum():,} of {dark.size:,} days, so they "
                    "seem to be missing. Fill them in, or use another weather file."
                )
        if problems:
            raise InputError(*problems)
