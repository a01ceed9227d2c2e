"""Redraw docs/images/result.png, the README's first command: python benchmarks/picture.py"""

import argparse
from pathlib import Path

import numpy as np

import buildingreduce as br
from buildingreduce.domain.constants import HOUR
from buildingreduce.report.drawing.charts import FULL_LINE, REDUCED_LINE, date_axis, legend, panel
from buildingreduce.report.drawing.style import FULL, REDUCED, styled
from buildingreduce.report.reduction.plots import for_screen, plan_figure

ROOT = Path(__file__).parent.parent
CHARTS = 140.0  # points, under the plans


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", default=ROOT / "docs" / "images" / "result.png")
    out = parser.parse_args().out
    zones = br.reduce(ROOT / "floorplans" / "small-hotel", 10, weather="example")
    figure, loads = plan_figure(zones, "si", columns=2, below=CHARTS), zones.hourly_loads / 1e3
    width, height = 72 * figure.get_size_inches()
    lines = {"full": FULL_LINE | {"color": FULL}, "reduced": REDUCED_LINE | {"color": REDUCED}}
    with styled():
        for column, side in enumerate(("heating", "cooling")):
            first = 24 * max(int(np.argmax(loads[f"full {side} [W]"])) // 24 - 3, 0)
            week = loads.iloc[first : first + 168]
            box = (48 + column * width / 2, height - CHARTS + 18, width / 2 - 64, CHARTS - 56)
            axes = panel(figure, box, f"{side.title()} in its peak week", "kW")
            for model, line in lines.items():
                axes.plot((np.arange(168) + 0.5) / 24, week[f"{model} {side} [W]"], **line)
            date_axis(axes, week.index[0].normalize().to_pydatetime(), 168 * HOUR, dated=True)
        names = f"{len(zones.full.rooms)} rooms", f"{len(zones.reduced.rooms)} zones"
        legend(figure, 48, height - 8, list(zip(names, lines.values(), strict=True)))
        for_screen(figure)
        figure.savefig(out, metadata={"Software": None})


if __name__ == "__main__":
    main()
