"""The report of a simulation: its words, tables and figures, gathered for a template."""

from pathlib import Path
from typing import Any

from buildingreduce.report.drawing.style import styled
from buildingreduce.report.pdf import render
from buildingreduce.report.simulation import figures, wording
from buildingreduce.report.simulation.figures import Strip, stacked
from buildingreduce.report.simulation.summary import KINDS, load_figures, room_error
from buildingreduce.report.simulation.wording import difference
from buildingreduce.report.wording import duration, percent
from buildingreduce.simulation.runs.outcome import Outcome

MAX_PLOTTED, MAX_LISTED = 6, 25  # sensors
MAX_ROOMS = 5  # in each list of the hottest, the coldest and so on

Content = tuple[dict[str, Any], dict[str, list[Strip]]]  # data, and the strips of each figure


def write_pdf(run: Outcome, path: Path, units: str) -> None:
    data, strips = (_under_thermostats if run.operated else _by_inputs)(run, units)
    with styled():
        drawn = {name: stacked(*each) for name, each in strips.items()}
    data |= {
        "name": run.full.name,
        "paper": "us-letter" if units == "ip" else "a4",
        "headline": wording.headline(run, units),
        "notes": [note for note in run.notes if not note.warning],
        "warnings": [note for note in run.notes if note.warning][:MAX_LISTED],
    }
    render("thermostats.typ" if run.operated else "simulation.typ", data, drawn, path)


def _sizes(run: Outcome) -> tuple[str, str, str]:
    if run.reduced is None:
        return "Rooms", f"{len(run.full.rooms):,}", "with no reduced model beside them"
    return "Rooms", f"{len(run.full.rooms):,} → {len(run.reduced.rooms):,}", "full and reduced"


def _by_inputs(run: Outcome, units: str) -> Content:
    plotted, count = wording.notable_sensors(run, MAX_PLOTTED), len(run.full.sensors)
    strips = {"inputs": [figures.weather_strip(run, units), figures.heat_strip(run, units)]}
    strips |= {f"sensor {i}": [figures.sensor_strip(run, i, units)] for i in plotted}
    header, rows = wording.sensor_table(run, units, MAX_LISTED)
    which = "first" if run.comparison is None else "worst"
    tiles = [("Run", duration(run.times[-1]), f"in steps of {duration(run.step)}"), _sizes(run)]
    if run.comparison is not None:
        strips["error"] = [figures.error_strip(run, units)]
        tiles += [
            (
                "Largest error",
                difference(run.comparison.max_error_k, units),
                "at any sensor and step",
            ),
            ("RMS error", difference(run.comparison.rms_error_k, units), "over sensors and steps"),
        ]
    selection = (
        f"Of the {count:,} sensors, the {which} {len(plotted)} are drawn and the {which} "
        f"{len(rows)} are listed. temperatures.csv has them all."
    )
    data = {
        "tiles": tiles,
        "plotted": [f"sensor {i}" for i in plotted],
        "selection": selection * (count > len(plotted)),
        "header": header,
        "rows": rows,
    }
    return data, strips


def _under_thermostats(run: Outcome, units: str) -> Content:
    found, loads = load_figures(run), run.operated[0].loads
    needed = [kind for kind in range(len(KINDS)) if loads[kind].any()]
    tiles = [
        (k.title(), wording.energy(found[f"{k}_kwh"], units), f"over {duration(run.times[-1])}")
        for k in KINDS
    ]
    for name, hourly in zip(KINDS, loads, strict=True):
        when = wording.hour_ending(run.moment(hourly.argmax())) if hourly.any() else "never needed"
        tiles.append((f"Peak {name}", wording.power(hourly.max(), units), when))
    compared = []
    if run.reduced is not None:
        biases = ", ".join(wording.bias(found[f"{kind}_bias"]) for kind in KINDS)
        compared = [
            _sizes(run),
            ("Load error", percent(found["load_error"]), "hourly, of the mean load"),
            ("Bias", biases, "in heating, in cooling"),
        ]
    how = "by the readout" if run.reads_rooms else "by their reduced rooms"
    if (error := room_error(run)) is not None:
        compared.append(("Rooms' RMS error", difference(error, units), how))
    data = {
        "tiles": tiles,
        "compared": compared,
        "monthly": wording.monthly_table(run, units),
        "peaks": [(KINDS[k], wording.peak_table(run, k, units, MAX_ROOMS)) for k in needed],
        "extremes": [wording.extremes_table(run, hot, units, MAX_ROOMS) for hot in (True, False)],
        "room_errors": wording.room_error_table(run, units, 2 * MAX_ROOMS),
        "how": how,
    }
    strips = {
        "monthly": [figures.monthly_strip(run, units)],
        "extremes": [figures.extremes_strip(run, units)],
    }
    return data, strips | {KINDS[kind]: [figures.peak_strip(run, kind, units)] for kind in needed}
