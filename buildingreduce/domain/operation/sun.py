"""Sunlight on a building's surfaces, by pvlib's solar position and Perez sky."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.operation.shading import Shading, direction
from buildingreduce.domain.weather.data import Site
from buildingreduce.domain.weather.hourly import HourlyWeather

ALBEDO = 0.2
INCIDENCE_LOSS = 0.2  # b in the ASHRAE modifier 1 - b (1/cos θ - 1), for a window's SHGC
DIFFUSE_SHGC = 0.85  # a window's SHGC for diffuse light, over that at normal incidence


class Irradiance(NamedTuple):
    """On a surface, in each hour of daylight [W/m²]."""

    beam: FloatArray
    halo: FloatArray  # the diffuse light from around the sun, which is shaded as the beam is
    sky: FloatArray
    ground: FloatArray
    cosine: FloatArray  # of the beam's angle of incidence


def _position(site: Site, dates: IntArray, hours: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The sun's zenith and azimuth [degrees], on days of the year and at hours of standard time."""
    from pvlib import solarposition

    moments = dates + (hours - site.utc_offset - 12) / 24
    declination = solarposition.declination_spencer71(moments)
    solar_time = hours - site.utc_offset + solarposition.equation_of_time_spencer71(moments) / 60
    angle = np.radians((15 * solar_time + site.longitude) % 360 - 180)
    latitude = np.radians(np.clip(site.latitude, -89.9, 89.9))
    zenith = solarposition.solar_zenith_analytical(latitude, angle, declination)
    azimuth = solarposition.solar_azimuth_analytical(latitude, angle, declination, zenith)
    return np.degrees(zenith), np.nan_to_num(np.degrees(azimuth))


class Sun:
    """The sun at the middle of each hour of some weather."""

    def __init__(self, weather: HourlyWeather, shading: Sequence[Shading] = ()) -> None:
        from pvlib import atmosphere, irradiance

        self.shading = {one.name: one for one in shading}
        self.hours = len(weather.outdoor)
        self.day = np.flatnonzero(weather.direct + weather.diffuse + weather.horizontal > 0)
        dates = np.array([day.timetuple().tm_yday for day in weather.days])[self.day // 24]
        zenith, self.azimuth = _position(weather.site, dates, (self.day % 24 + 0.5).astype(float))
        # In the hour of sunrise, light is recorded though the sun is down at half past.
        self.zenith = np.minimum(zenith, 89)
        self.direct, self.diffuse = weather.direct[self.day], weather.diffuse[self.day]
        self.horizontal = weather.horizontal[self.day]
        self._toward = direction(90 - self.zenith, self.azimuth)
        self._outer = irradiance.get_extra_radiation(dates)
        self._airmass = atmosphere.get_relative_airmass(self.zenith)
        self._open: dict[tuple[float, float], Irradiance] = {}

    def on_opaque(self, tilt: float, azimuth: float, shading: str = "") -> FloatArray:
        """All the light that falls on a surface, in each hour [W/m²]."""
        light = self._shaded(tilt, azimuth, shading)
        return self._all_hours(light.beam + light.halo + light.sky + light.ground)

    def through_glass(self, tilt: float, azimuth: float, shading: str = "") -> FloatArray:
        """What a window with an SHGC of 1 lets in, in each hour [W/m²]."""
        light = self._shaded(tilt, azimuth, shading)
        modifier = np.maximum(1 - INCIDENCE_LOSS * (1 / np.maximum(light.cosine, 1e-6) - 1), 0)
        diffuse = light.halo + light.sky + light.ground
        return self._all_hours(light.beam * modifier + DIFFUSE_SHGC * diffuse)

    def _all_hours(self, by_day: FloatArray) -> FloatArray:
        values = np.zeros(self.hours)
        values[self.day] = by_day
        return values

    def _shaded(self, tilt: float, azimuth: float, name: str) -> Irradiance:
        if (tilt, azimuth) not in self._open:
            self._open[tilt, azimuth] = self._unshaded(tilt, azimuth)
        light = self._open[tilt, azimuth]
        if not name:
            return light
        lit = self.shading[name].at(90 - self.zenith, self.azimuth)
        view = self.shading[name].sky_view(tilt, azimuth)
        return light._replace(beam=light.beam * lit, halo=light.halo * lit, sky=light.sky * view)

    def _unshaded(self, tilt: float, azimuth: float) -> Irradiance:
        from pvlib import irradiance

        with np.errstate(invalid="ignore", divide="ignore"):  # in hours with no diffuse light
            found = irradiance.perez(
                tilt, azimuth, self.diffuse, self.direct, self._outer, self.zenith, self.azimuth,
                self._airmass, return_components=True,
            )  # fmt: skip
        parts = {name.removeprefix("poa_"): np.nan_to_num(found[name]) for name in found}
        cosine = np.maximum(self._toward @ direction(90 - tilt, azimuth), 0)
        return Irradiance(
            beam=self.direct * cosine,
            halo=parts["circumsolar"],
            sky=parts["isotropic"] + parts["horizon"],
            ground=ALBEDO * self.horizontal * (1 - np.cos(np.radians(tilt))) / 2,
            cosine=cosine,
        )
