"""report.pdf: gathers a reduction's words, tables and figures for templates/reduction.typ."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from buildingreduce.domain.progress import Progress
from buildingreduce.reduction.result import Reduction
from buildingreduce.report.drawing.fonts import shortened
from buildingreduce.report.drawing.style import styled
from buildingreduce.report.pdf import render
from buildingreduce.report.plans.key import cluster_key
from buildingreduce.report.plans.levels import plan_section
from buildingreduce.report.reduction import curves, listings, transients
from buildingreduce.report.reduction.load_charts import loads_figure
from buildingreduce.report.reduction.plots import as_drawn
from buildingreduce.report.reduction.verdict import verdict
from buildingreduce.report.reduction.zones import zone_section
from buildingreduce.report.wording import duration
from buildingreduce.simulation.simulate import Comparison
from buildingreduce.simulation.steps import StepResponse

STAGE = "Drawing the report"


@dataclass(frozen=True, eq=False)
class Runs:
    """The simulations that the report draws."""

    week: Comparison | None
    steps: list[StepResponse]


def write_report(
    reduction: Reduction, runs: Runs, path: Path, units: str, step: float | None, progress: Progress
) -> None:
    # Small matrices are quicker on one thread, and give the same bits on any number of cores.
    with threadpool_limits(1), styled():
        week, steps = runs.week, runs.steps
        progress(STAGE, 0)
        key = cluster_key(reduction)
        plan, figures = plan_section(as_drawn(reduction), key, units)
        progress(STAGE, 0.3)
        if reduction.loads:
            figures["loads"] = loads_figure(reduction.loads, units)
        if week:
            figures["week"] = transients.week_figure(week, units)
        if reduction.spectra:
            figures["frequency"] = curves.frequency_figure(reduction, units)
        step_figures = transients.step_figures(steps, units)
        figures |= {f"step {i}": figure for i, figure in enumerate(step_figures)}
        if reduction.error_by_size or len(reduction.sizes_tried) > 1:
            figures["size"] = curves.size_figure(reduction)
        data: dict[str, Any] = {
            "name": shortened(reduction.full.name, 90, 1, bold=True),
            "paper": "us-letter" if units == "ip" else "a4",
            "verdict": verdict(reduction, week, units),
            "plan": plan | {"thermostats": reduction.method == "operation"},
            "zoned": reduction.method == "operation",
            "zones": reduction.loads and zone_section(reduction, reduction.loads, key, units),
            "steps": len(step_figures),
            "fitted": reduction.fit != "none",
            "step": duration(step) if step else None,
            "several_sensors": len(reduction.full.sensors) > 1,
            "rooms": listings.room_table(reduction, key, units),
            "walls": listings.wall_table(reduction, key, units),
            "ranking": None,
        }
        ranking = reduction.ranking
        if ranking is not None and len(ranking.walls):
            data["ranking"] = listings.ranking_table(reduction, ranking)
            merged = listings.merged_walls(reduction, ranking)
            figures["ranking"] = curves.ranking_figure(ranking, merged)
    progress(STAGE, 0.5)
    render("reduction.typ", data, figures, path)
