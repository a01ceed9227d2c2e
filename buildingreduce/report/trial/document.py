"""The report of a controller trial."""

from pathlib import Path

import numpy as np

from buildingreduce.files.units.quantities import POWER
from buildingreduce.report.drawing.style import styled
from buildingreduce.report.pdf import render
from buildingreduce.report.trial import wording
from buildingreduce.report.trial.figures import LABELS, sensor_figure, week_figure
from buildingreduce.simulation.trial.record import TrialRecord

MAX_PLOTTED, MAX_LISTED = 3, 10


def write_pdf(trial: TrialRecord, path: Path, units: str) -> None:
    runs, worst = trial.runs.values(), trial.worst_sensors[:MAX_LISTED]
    largest = np.argsort(-trial.runs["reduced"].energy.round(6), kind="stable")[:MAX_LISTED]
    with styled():
        further = {f"sensor {i}": sensor_figure(trial, i, units) for i in worst[1:MAX_PLOTTED]}
        figures = further | {"week": week_figure(trial, worst[0], units)}
    header, rows = wording.score_table(trial, units)
    labels = [LABELS[name] for name in trial.runs]
    heaters = [
        [trial.heaters[i], *(wording.energy(r.energy[i], units) for r in runs)] for i in largest
    ]
    heater_header = [
        "Heating and cooling of room" if trial.is_operated else "Energy of heater",
        *labels,
    ]
    if trial.limits is not None and not trial.is_operated:
        heater_header.insert(1, "Limit")
        for row, limit in zip(heaters, POWER.from_si(trial.limits[0, largest], units), strict=True):
            row.insert(1, f"{limit:,.0f} {POWER.symbol(units)}")
    cautions = [note for note in trial.notes if note.warning or note.code == "full-too-large"]
    data = {
        "name": trial.full.name,
        "paper": "us-letter" if units == "ip" else "a4",
        "headline": wording.headline(trial, units),
        "building": "EnergyPlus" if trial.energyplus else "the full building",
        "cautions": cautions,
        "header": header,
        "rows": rows,
        "settings": list((wording.conditions(trial, units) | wording.controllers(trial)).items()),
        "notes": [note for note in trial.notes if note not in cautions],
        "plotted": list(further),
        "details": "Room by room" if trial.is_operated else "Sensor by sensor, heater by heater",
        "sensor_header": [f"Discomfort of {wording.place(trial)}", *labels],
        "sensors": [
            [trial.sensors[i], *(wording.discomfort(run.discomfort[i], units) for run in runs)]
            for i in worst
        ],
        "heater_header": heater_header,
        "heaters": heaters,
        "cut_short": max(len(trial.sensors), len(trial.heaters)) > MAX_LISTED,
    }
    render("trial.typ", data, figures, path)
