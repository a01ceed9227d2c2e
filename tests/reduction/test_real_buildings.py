"""The command on the DOE buildings, against the reference errors and an independent scorer."""

import csv
import json
import runpy

import numpy as np
import pytest

from support import SHARED, needs_shared, run


@needs_shared
@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize(("fit", "limit"), [("none", 1.1), ("walls", 1.0), ("all", 1.0)])
def test_the_accuracy_table(fit, limit, tmp_path):
    score = runpy.run_path(str(SHARED / "score.py"))
    with (SHARED / "floorplans" / "accuracy.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    ratios = []
    for row in rows:
        plan, focus = (
            SHARED / "floorplans" / row["plan"],
            list(filter(None, row["focus"].split("|"))),
        )
        options = [f"--focus={room}" for room in focus] + ["--fit", fit, "--no-pdf"]
        assert (
            run("reduce", plan, "--rooms", row["rooms"], *options, "--out", tmp_path).exit_code == 0
        )
        summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
        scored = score["errors"](score["load"](plan, focus), score["load"](tmp_path))
        assert summary["errors"] == pytest.approx(scored, rel=0.02)
        assert fit == "none" or 100 * summary["error"] <= float(row["baseline [%]"])
        ratios.append(100 * summary["error"] / float(row[f"{fit} [%]"]))
    assert np.exp(np.log(ratios).mean()) <= limit
