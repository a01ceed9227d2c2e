"""ARX, SIPPY and darkgreybox on one log: python calibration_peers.py PEER DATA.npz

It imports nothing of the product, so that it can run in an environment of its own. Each peer sees
hourly means, chooses its order on the last third of the fitting days, and sets out on the held-out
days from the measured temperatures. It prints the free run's RMS error [K] and its seconds.
"""

import json
import sys
import time
import warnings
from itertools import product

import numpy as np

USES = {
    "Ti": "Ci Ria",
    "TiTe": "Ci Ce Rie Rea",
    "TiTh": "Ci Ch Ria Rih",
    "TiTeTh": "Ci Ce Ch Rie Rea Rih",
    "TiTeThRia": "Ci Ce Ch Rie Rea Rih Ria",
}
HISTORY = 72  # hours from which a black box's state is estimated


def arx(y, u, split, setting):
    order, ridge = setting
    rows = [
        np.r_[y[k - order : k].ravel(), u[k - order : k + 1].ravel()] for k in range(order, split)
    ]
    terms = np.array(rows)
    gram = terms.T @ terms + ridge * len(terms) * np.eye(terms.shape[1])
    weights = np.linalg.solve(gram, terms.T @ y[order:split])
    run = y.copy()
    for k in range(split, len(y)):
        run[k] = np.r_[run[k - order : k].ravel(), u[k - order : k + 1].ravel()] @ weights
    return run[split:]


def sippy(y, u, split, setting):
    from sippy_unipi import system_identification

    order, horizon = setting
    found = system_identification(
        y[:split].T, u[:split].T, "N4SID", SS_f=horizon, SS_fixed_order=order, SS_D_required=True
    )
    a, b, c, d = found.A, found.B, found.C, found.D
    state, carried, forced, free = np.zeros(len(a)), np.eye(len(a)), [], []
    for given in u[split - HISTORY :]:
        forced.append(c @ state + d @ given)
        free.append(c @ carried)
        state, carried = a @ state + b @ given, a @ carried
    forced, free = np.array(forced), np.array(free)
    missed = (y[split - HISTORY : split] - forced[:HISTORY]).ravel()
    start = np.linalg.lstsq(free[:HISTORY].reshape(-1, len(a)), missed, rcond=None)[0]
    return (forced + free @ start)[HISTORY:]


def darkgreybox(y, heat, outdoor, split, name):
    """One zone: the mean temperature, and all the heat in kW. Its models have no sun."""
    from darkgreybox import models

    mean = y.mean(axis=1)
    loss = max(heat[:split].mean() / (mean - outdoor)[:split].mean(), 1e-3)  # kW/K
    guesses = {"Ci": 30 * loss, "Ce": 100 * loss, "Ch": 3 * loss, "Ria": 2 / loss}
    guesses |= {"Rie": 0.2 / loss, "Rea": 1 / loss, "Rih": 0.5 / loss}
    # Its Euler steps of an hour run away where a value is very small.
    values = {key: {"value": v, "min": v / 10, "max": v * 100} for key, v in guesses.items()}
    values = {key: value for key, value in values.items() if key in USES[name].split()}
    values |= {key: {"value": mean[0], "vary": key == "Te0"} for key in ("Ti0", "Te0", "Th0")}
    before, after = ({"Ta": outdoor[s], "Ph": heat[s]} for s in np.s_[: split + 1, split:])
    model = getattr(models, name)(values, rec_duration=1)
    model.fit({key: v[:split] for key, v in before.items()}, mean[:split], method="leastsq")
    ends = {f"{key}0": v[-1] for key, v in model.predict(before).var.items()}
    ends["Ti0"] = mean[split - 1]
    # Each room keeps its last offset from the mean.
    return model.predict(after, ends).Z[:, None] + y[split - 1] - mean[split - 1]


def free_run(peer, data):
    y, u, split, share = data["y"], data["u"], int(data["split"]), data["share"]
    centre, varied = y[:split].mean(axis=0), u[:split].std(axis=0) > 1e-9
    scaled = (u - u[:split].mean(axis=0))[:, varied] / u[:split, varied].std(axis=0)
    outputs = y.shape[1]

    def predict(end, start, setting):
        if peer == "darkgreybox":
            return darkgreybox(
                y[:end], data["heat"][:end] / 1e3, data["outdoor"][:end], start, setting
            )
        model = arx if peer == "ARX" else sippy
        return centre + model(y[:end] - centre, scaled[:end], start, setting)

    def error(end, start, setting):
        try:
            misses = predict(end, start, setting) - y[start:end]
        except (ValueError, np.linalg.LinAlgError):  # this order is more than the data can bear
            return np.inf
        return np.nan_to_num(np.sqrt(np.mean(misses**2, axis=0) @ share), nan=np.inf)

    settings = {
        "ARX": list(product((1, 2, 3, 4, 6, 8), (1e-8, 1e-6, 1e-4, 1e-3, 1e-2))),
        "SIPPY": list(
            product(sorted({2, 3, 4, outputs + 1, 2 * outputs, 3 * outputs}), (4, 8, 12))
        ),
        "darkgreybox": list(USES),
    }[peer]
    settings.sort(key=lambda setting: error(split, 2 * split // 3, setting))
    errors = (error(len(y), split, setting) for setting in settings)
    return float(next(filter(np.isfinite, errors), np.inf))  # the best that can be fitted


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # an unstable candidate overflows, and is then not chosen
    begun = time.perf_counter()
    rms = free_run(sys.argv[1], dict(np.load(sys.argv[2])))
    print(json.dumps([rms, time.perf_counter() - begun]))
