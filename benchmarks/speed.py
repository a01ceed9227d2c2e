"""Time and peak memory of whole commands, each in a new process. Needs Linux or macOS."""

import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import buildingreduce as br

import peers
from accuracy import BUILDINGS
from synthetic import PLANS

IMPORTS = "import numpy, scipy, pandas, cvxpy, matplotlib.pyplot"
# A small process starts the command, since a child's peak memory counts that of its parent.
WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    error: float | None = None


def timed(*arguments: object, repeats: int = 1) -> Run:
    """The median of some runs of Python with these arguments."""
    command = [sys.executable, "-c", WATCHER, sys.executable, *map(str, arguments)]
    runs = [subprocess.check_output(command).split() for _ in range(repeats)]
    seconds, peak = np.median(np.array(runs, float), axis=0)
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


class Bench:
    def __init__(self, plans: Path, scratch: Path) -> None:
        self.plans, self.scratch = plans, scratch

    def plan(self, name: str) -> Path:
        if not (self.plans / name).is_dir():
            br.write_floorplan(PLANS[name](), self.plans / name)
        return self.plans / name

    def reduced(self, plan: Path, *options: object, repeats: int = 1) -> Run:
        out = self.scratch / "out"
        run = timed("-m", "buildingreduce", "reduce", plan, *options, "--out", out, repeats=repeats)
        return replace(run, error=json.loads((out / "summary.json").read_bytes())["error"])

    def to_twenty(self, name: str, *options: str, repeats: int = 1) -> Run:
        return self.reduced(self.plan(name), "--rooms", 20, "--no-pdf", *options, repeats=repeats)

    def truncated(self, peer: str, name: str) -> Run:
        plan, out = self.plan(name), self.scratch / "matrices.npz"
        run = timed(peers.__file__, peer, plan, 40, out)
        with np.load(out) as saved:
            error = peers.error_of(br.read_floorplan(plan), (saved["a"], saved["b"], saved["c"]))
            return Run(float(saved["seconds"]), run.megabytes, error)


def heading(title: str, label: str, yardstick: Run) -> None:
    print(f"\n{title}\n\n| Run | Seconds | Time over the first row's | Peak MB | Error |")
    print("|---|--:|--:|--:|--:|")
    row(label, yardstick, yardstick)


def row(label: str, run: Run, yardstick: Run) -> None:
    error = "" if run.error is None else f"{100 * run.error:#.3g}%"
    ratio = run.seconds / yardstick.seconds
    print(
        f"| {label} | {run.seconds:.1f} | {ratio:.3f} | {run.megabytes:,.0f} | {error} |",
        flush=True,
    )


def report(plans: Path, scratch: Path) -> None:
    bench = Bench(plans, scratch)
    pymor, ours = bench.truncated("pymor", "tower-10000"), bench.to_twenty("tower-10000", repeats=3)
    heading("Towers to 20 rooms, or 40 states", "pyMOR, 10,000 rooms", pymor)
    row("10,000 rooms", ours, pymor)
    row("10,000 rooms, `--fit all`", bench.to_twenty("tower-10000", "--fit", "all"), pymor)
    row("100,000 rooms", bench.to_twenty("tower-100000"), pymor)
    row("1,000 rooms, each with a heater and a sensor", bench.to_twenty("tower-1000-own"), pymor)
    row("1,000 rooms", bench.to_twenty("tower-1000"), pymor)
    row("pyMOR, 1,000 rooms", bench.truncated("pymor", "tower-1000"), pymor)
    row("python-control, 1,000 rooms", bench.truncated("control", "tower-1000"), pymor)

    heading("The Gramian method, to 20 rooms", "pyMOR, 10,000 rooms", pymor)
    for name, label in (
        ("tree-1000", "1,000 rooms on a random tree"),
        ("chain-1000", "1,000 rooms in a row"),
        ("hub-200", "A corridor with 200 rooms on it"),
    ):
        row(label, replace(bench.to_twenty(name, "--method", "gramian"), error=None), pymor)

    imports = timed("-c", IMPORTS, repeats=3)
    heading("With the report", "Importing numpy, scipy, pandas, cvxpy and pyplot", imports)
    for label, plan, rooms in (
        ("Outpatient building, 118 rooms to 12", BUILDINGS / "outpatient", 12),
        ("Tower, 10,000 rooms to 20", bench.plan("tower-10000"), 20),
    ):
        row(label, bench.reduced(plan, "--rooms", rooms), imports)
