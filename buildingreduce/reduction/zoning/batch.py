"""Many small buildings under ideal thermostats at once, each through several spells."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.constants import HOUR
from buildingreduce.domain.operation.thermostats.hour import mean_share, phi
from buildingreduce.domain.room import ROOM_VALUES, boundary_conductances, leak
from buildingreduce.reduction.zoning.year import SIDES, Sample, Singles

SWEEPS = 3  # in each hour; they start from the last hour's temperatures
NO_LIMIT = (-1e6, 1e6)  # °C, where a zone has no set point


@dataclass(frozen=True, eq=False)
class Models:
    """The values of several buildings that have the same number of zones."""

    values: dict[str, FloatArray]  # by ROOM_VALUES: models by zones
    walls: FloatArray  # models by zones by zones [W/K]
    offsets: FloatArray  # SIDES by models by zones [K], added to the mean set points

    @classmethod
    def plain(cls, zones: Sample) -> "Models":
        values = {name: zones.totals[name] for name in ROOM_VALUES}
        return cls(values, zones.walls, np.zeros((len(SIDES), *zones.walls.shape[:2])))


def mean_set_points(zones: Sample, side: str) -> Singles:
    """Steps by zonings by zones by spells [°C]."""
    area = zones.totals[side][..., None]
    none = np.where(area > 0, 0, NO_LIMIT[SIDES.index(side)]).astype(np.float32)
    return zones.series[side] * _reciprocal(area) + none


def run_batch(models: Models, zones: Sample) -> tuple[Singles, Singles]:
    """Hourly mean air temperatures [°C] and heat [W]: scored steps by models by zones by spells.

    `zones` is a lumped sample, with one zoning for all models or one for each. As in
    `run_thermostats`, the modes q move exactly under heat u that holds for the hour, and the mean
    temperatures are T = P q + R u. The HVAC's heat is found by Jacobi sweeps on Y = inverse(R), in
    which each zone takes the temperature nearest to its free one that its set points allow.
    """
    shapes, rates, stored = _modes(models)
    size = models.walls.shape[-1]
    air, x = shapes[:, :size], np.maximum(rates * HOUR, 1e-7)[:, None]
    decay, mean, second = phi(x, 2)
    share = mean_share(SimpleNamespace(**models.values, room_values=models.values))[..., None]  # type: ignore[arg-type]
    admittance = np.linalg.inv((air * HOUR * (share * second + (1 - share) * mean)) @ air.mT)
    own = np.einsum("mzz->mz", admittance)[..., None]
    spells = zones.weather.shape[-1]
    from_modes, from_others, to_modes = (
        matrix.astype(np.float32)
        for matrix in (
            admittance @ (air * (share * mean + (1 - share) * decay)) / own,
            np.eye(size) - admittance / own,
            (HOUR * mean * air).mT * own.mT,
        )
    )
    decay = np.repeat(decay.mT.astype(np.float32), spells, axis=-1)
    paths = np.stack([*boundary_conductances(models.values)], axis=-1)
    # Heat is carried as the rise that it would give its own zone [K].
    given = (paths / own).astype(np.float32).reshape(-1, paths.shape[-1]) @ zones.weather
    given = given.reshape(len(given), -1, size, spells)
    given += zones.series["gain"] * _reciprocal(own)
    low, high = (
        mean_set_points(zones, side) + offset[..., None].astype(np.float32)
        for side, offset in zip(SIDES, models.offsets, strict=True)
    )

    first = [
        zones.series[f"first_{part}"][0]
        * _reciprocal(zones.totals[f"{part}_capacitance"][..., None])
        for part in ("air", "mass")
    ]
    state = (shapes.mT @ (stored[..., None] * np.concatenate(first, axis=1))).astype(np.float32)
    temperature, heat, now = np.empty_like(given), np.empty_like(given), first[0]
    for step, (least, most) in enumerate(zip(low, high, strict=True)):
        unaided = from_modes @ state + given[step]
        now = np.maximum(np.minimum(now, most), least)
        for _ in range(SWEEPS):
            free = from_others @ now
            free += unaided
            now = np.maximum(np.minimum(free, most), least)
        temperature[step] = now
        state *= decay
        state += to_modes @ (np.subtract(now, free, out=heat[step]) + given[step])
    return temperature[zones.lead_in :], heat[zones.lead_in :] * own.astype(np.float32)


def _modes(models: Models) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Shapes, rates [1/s] and capacitances [J/K]. An air-only zone has a loose mass."""
    values, eye = models.values, np.eye(models.walls.shape[-1])
    inner = values["internal_conductance"][..., None] * eye
    outer = (leak(values) + models.walls.sum(axis=-1))[..., None] * eye - models.walls
    conductance = np.block([[outer + inner, -inner], [-inner, inner]])
    mass = values["mass_capacitance"]
    stored = np.hstack([values["air_capacitance"], np.where(mass > 0, mass, 1)])
    scale = stored[..., None] ** -0.5
    rates, vectors = np.linalg.eigh(scale * conductance * scale.mT)
    return scale * vectors, rates, stored


def _reciprocal(values: FloatArray) -> Singles:
    return np.divide(1, values, out=np.zeros(values.shape), where=values > 0).astype(np.float32)
