"""Time and peak memory of whole commands, each in a new process. Needs Linux or macOS."""

import argparse
import compileall
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import buildingreduce as br

import peers
from accuracy import BUILDINGS, EXAMPLES
from printing import heading, row
from synthetic import PLANS, without_ports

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
    megabytes: float  # of its largest process
    error: float | None = None
    rooms: int | None = None


def timed(*arguments: object, repeats: int = 1) -> Run:
    """The median of some runs of Python with these arguments."""
    command = [sys.executable, "-c", WATCHER, sys.executable, *map(str, arguments)]
    runs = [subprocess.check_output(command).split() for _ in range(repeats)]
    seconds, peak = np.median(np.array(runs, float), axis=0)
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


def in_turn(jobs: Sequence[Callable[[], Run]], repeats: int) -> list[Run]:
    """Each job's run of median length. They take turns, so that a slow spell slows them all."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    by_job = zip(*rounds, strict=True)
    return [sorted(runs, key=lambda run: run.seconds)[repeats // 2] for runs in by_job]


class Bench:
    def __init__(self, plans: Path, scratch: Path, repeats: int) -> None:
        self.plans, self.scratch, self.repeats = plans, scratch, repeats
        compileall.compile_dir(Path(br.__file__).parent, quiet=2)  # as an install does

    def plan(self, name: str) -> Path:
        """A generated floorplan. A name with "-bare" is that tower without its ports."""
        if not (self.plans / name).is_dir():
            stem = name.removesuffix("-bare")
            building = PLANS[name]() if stem == name else br.read_floorplan(self.plan(stem))
            building = building if stem == name else without_ports(building)
            br.write_floorplan(building, self.plans / name)
        return self.plans / name

    def reduced(self, plan: Path, *options: object) -> Run:
        out = self.scratch / "out"
        run = timed("-m", "buildingreduce", "reduce", plan, *options, "--out", out, "--force")
        summary = json.loads((out / "summary.json").read_bytes())
        return replace(run, error=summary["error"], rooms=summary["rooms_after"])

    def to_twenty(self, name: str, *options: object) -> Run:
        return self.reduced(self.plan(name), "--rooms", 20, "--no-pdf", *options)

    def truncated(self, peer: str, name: str) -> Run:
        plan, scales, out = self.plan(name), self.scratch / "scales.npy", self.scratch / "peer.npz"
        building = br.read_floorplan(plan)
        np.save(scales, peers.input_scales(building))
        run = timed(peers.__file__, peer, plan, 40, scales, out)
        with np.load(out) as saved:
            return replace(
                run, error=peers.error_of(building, (saved["a"], saved["b"], saved["c"]))
            )


def percent(run: Run) -> str:
    return "" if run.error is None else f"{100 * run.error:#.3g}%"


def against_pymor(bench: Bench) -> None:
    columns = "Seconds", "pyMOR's", "Times quicker", "Peak MB", "pyMOR's", "Error", "pyMOR's"
    heading("Rooms", *columns, title="Towers to 20 rooms, or by pyMOR to 40 states")
    for rooms in (100, 1000, 10_000):
        name = f"tower-{rooms}"
        jobs = [lambda n=name: bench.to_twenty(n), lambda n=name: bench.truncated("pymor", n)]
        ours, peer = in_turn(jobs, min(bench.repeats, 3) if rooms > 1000 else bench.repeats)
        seconds = (f"{value:.2f}" for value in (ours.seconds, peer.seconds))
        memory = (f"{run.megabytes:,.0f}" for run in (ours, peer))
        ratio = f"{peer.seconds / ours.seconds:.2f}"
        row(f"{rooms:,}", *seconds, ratio, *memory, percent(ours), percent(peer))


def other_runs(bench: Bench) -> None:
    """The usual case, with no focus rooms, and the hard ones."""
    columns = "Seconds", "Time over the first row's", "Peak MB", "Error"
    heading("Run", *columns, title="Other runs to 20 rooms")
    gramian = "--method", "gramian"
    first = bench.truncated("pymor", "tower-1000")
    for label, job in (
        ("pyMOR, 1,000 rooms", lambda: first),
        ("python-control, 1,000 rooms", lambda: bench.truncated("control", "tower-1000")),
        ("100 rooms, a sensor in each", lambda: bench.to_twenty("tower-100-bare")),
        ("1,000 rooms, a sensor in each", lambda: bench.to_twenty("tower-1000-bare")),
        ("10,000 rooms, a sensor in each", lambda: bench.to_twenty("tower-10000-bare")),
        ("1,000 rooms, a heater and a sensor in each", lambda: bench.to_twenty("tower-1000-own")),
        ("100 rooms, `--effort 10`", lambda: bench.to_twenty("tower-100", "--effort", 10)),
        ("10,000 rooms, `--fit all`", lambda: bench.to_twenty("tower-10000", "--fit", "all")),
        ("100,000 rooms", lambda: bench.to_twenty("tower-100000")),
        ("Gramian, 1,000 rooms on a random tree", lambda: bench.to_twenty("tree-1000", *gramian)),
        ("Gramian, 1,000 rooms in a row", lambda: bench.to_twenty("chain-1000", *gramian)),
        ("Gramian, 200 rooms on one corridor", lambda: bench.to_twenty("hub-200", *gramian)),
    ):
        run = job()
        ratio = f"{run.seconds / first.seconds:.2f}"
        row(label, f"{run.seconds:.1f}", ratio, f"{run.megabytes:,.0f}", percent(run))


def by_tolerance(bench: Bench) -> None:
    columns = "Tolerance", "Rooms found", "Seconds", "With `--rooms`", "Ratio"
    heading(
        "Building", *columns, title="`--tolerance`, against `--rooms` for the size that it finds"
    )
    for label, plan, tolerance in (
        ("Office wing", EXAMPLES / "office-wing", "2%"),
        ("Primary school", EXAMPLES / "primary-school", "2%"),
        ("Outpatient", BUILDINGS / "outpatient", "2%"),
        ("Outpatient", BUILDINGS / "outpatient", "5%"),
        ("Tower, 100 rooms", bench.plan("tower-100"), "1%"),
        ("Tower, 100 rooms", bench.plan("tower-100"), "0.1%"),
        ("Tower, 1,000 rooms", bench.plan("tower-1000"), "0.5%"),
        ("Tower, 10,000 rooms", bench.plan("tower-10000"), "1%"),
    ):

        def run(*goal: object, plan: Path = plan) -> Run:
            return bench.reduced(plan, *goal, "--method", "response", "--no-pdf")

        size = run("--tolerance", tolerance).rooms
        jobs = [lambda t=tolerance: run("--tolerance", t), lambda n=size: run("--rooms", n)]
        found, given = in_turn(jobs, min(bench.repeats, 3))
        seconds = f"{found.seconds:.2f}", f"{given.seconds:.2f}"
        row(label, tolerance, size, *seconds, f"{found.seconds / given.seconds:.2f}")


def with_report(bench: Bench) -> None:
    imports = timed("-c", IMPORTS, repeats=3)
    columns = "Seconds", "Of which the PDF", "Time over the first row's", "Peak MB"
    heading("Run", *columns, title="With the PDF report")
    label = "Importing numpy, scipy, pandas, cvxpy and pyplot"
    row(label, f"{imports.seconds:.1f}", "", 1, f"{imports.megabytes:,.0f}")
    for label, plan, rooms in (
        ("Outpatient building, 118 rooms to 12", BUILDINGS / "outpatient", 12),
        ("Tower, 10,000 rooms to 20", bench.plan("tower-10000"), 20),
        ("Tower, 100,000 rooms to 20", bench.plan("tower-100000"), 20),
    ):
        run, bare = (bench.reduced(plan, "--rooms", rooms, *more) for more in ([], ["--no-pdf"]))
        seconds = f"{run.seconds:.1f}", f"{run.seconds - bare.seconds:.1f}"
        row(label, *seconds, f"{run.seconds / imports.seconds:.1f}", f"{run.megabytes:,.0f}")


PARTS = {
    "pymor": against_pymor,
    "others": other_runs,
    "tolerance": by_tolerance,
    "pdf": with_report,
}


def report(plans: Path, scratch: Path, parts: Sequence[str] = (), repeats: int = 5) -> None:
    bench = Bench(plans, scratch, repeats)
    for part in parts or PARTS:
        PARTS[part](bench)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all of them")
    parser.add_argument("--repeats", type=int, default=5, help="of the short runs (default: 5)")
    parser.add_argument(
        "--plans",
        type=Path,
        help="keep the generated floorplans in this folder, and use any that are there: put towers "
        "of your own in tower-100, tower-1000, tower-10000 and tower-100000",
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        report(options.plans or Path(scratch), Path(scratch), options.part or (), options.repeats)


if __name__ == "__main__":
    main()
