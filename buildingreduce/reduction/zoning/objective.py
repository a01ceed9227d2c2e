"""What makes a zoning good: the terms that its search and its fit minimise.

The building's hourly loads come first. Alone they would reward errors that happen to cancel, and
zones that no engineer would draw, so each zone's own heat and temperature count too.
"""

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.reduction.zoning.batch import Models, run_batch
from buildingreduce.reduction.zoning.year import Sample, Singles

# Each is the load error that counts as much as one unit of the term.
ZONE_HEAT = 0.7  # root sum of squares of the zones' errors, as a share of the mean load
TEMPERATURE = 0.06  # a kelvin RMS, by floor area
READOUT, FINE_READOUT = 0.35, 0.14  # a kelvin RMS over the rooms; and the error [K] that is free
BIAS = 1.0  # of the whole year's heating, or cooling
LEAST_SHARE = 0.01  # of the load: a side that has less is judged as if it had this much


def mean_load(sample: Sample) -> float:
    """Of heating and cooling together [W]; 1 where there is none."""
    return float(sample.loads.sum(axis=0).mean()) or 1.0


def residuals(models: Models, zones: Sample) -> Singles:
    """Models by residuals. A row's sum of squares is the squared load error, plus the rest."""
    temperature, heat = run_batch(models, zones)
    steps, count, size, spells = heat.shape
    load, root = mean_load(zones), float(np.sqrt(steps * spells))
    adding = np.ones((1, size), np.float32)
    heating = adding @ np.maximum(heat, 0)
    sides = np.concatenate([heating, heating - adding @ heat], axis=2)
    sides -= zones.loads.swapaxes(0, 1)[:, None]
    totals = np.maximum(zones.loads.mean(axis=(1, 2)), LEAST_SHARE * load)
    biases = BIAS * sides.mean(axis=0).mean(axis=-1) / totals

    area = zones.totals["area"][..., None]
    weight = TEMPERATURE * np.sqrt(area / area.sum(axis=1, keepdims=True)) / root
    sides /= load * root
    heat -= zones.series["heat"]
    heat *= ZONE_HEAT / (load * root)
    np.subtract(
        temperature, zones.series["temperature"] / np.asarray(area, np.float32), out=temperature
    )
    temperature *= weight.astype(np.float32)
    found = np.empty((count, 2 + steps * (2 + 2 * size) * spells), np.float32)
    found[:, :2] = biases
    np.concatenate(
        [part.swapaxes(0, 1).reshape(count, steps, -1) for part in (sides, heat, temperature)],
        axis=2,
        out=found[:, 2:].reshape(count, steps, -1),
    )
    return found


def readout_cost(model: Models, zones: Sample, blocks: Sample) -> float:
    """The term for what no linear readout of one model can tell of the blocks' temperatures."""
    signals = [
        part[:, 0] for part in (*run_batch(model, zones), zones.series["gain"][zones.lead_in :])
    ]
    known = np.concatenate([*signals, zones.weather[zones.lead_in :]], axis=1)
    truth = blocks.series["temperature"] / blocks.totals["area"][:, None]
    x, y = (
        values.swapaxes(0, 1).reshape(values.shape[1], -1).astype(float)
        for values in (known, truth)
    )
    x, y = (values - values.mean(axis=1, keepdims=True) for values in (x, y))
    x /= np.linalg.norm(x, axis=1, keepdims=True) + 1e-3
    misses = y - (y @ x.T) @ np.linalg.solve(x @ x.T + 1e-3 * np.eye(len(x)), x)
    square = np.average((misses**2).mean(axis=1), weights=blocks.totals["rooms"])
    return READOUT**2 * max(float(square) - FINE_READOUT**2, 0)


def squares(residuals: Singles) -> FloatArray:
    return np.vecdot(residuals, residuals).astype(float)
