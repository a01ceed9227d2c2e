"""Each command still writes what the first release wrote. The samples are never rewritten."""

import csv
import json
import pickle

import numpy as np
import pytest

import buildingreduce as br

from support import EXAMPLES, ROOT, run

SAMPLES = ROOT / "tests" / "stored" / "format-1"
PLANS = (EXAMPLES / "corridor", SAMPLES / "reduce-corridor")
TIMED = {"solve_seconds"}


def assert_holds(stored, found, tolerance):
    """Everything stored is found again. A later release may add keys and columns."""
    if isinstance(stored, dict):
        for key in stored.keys() - TIMED:
            assert key in found
            assert_holds(stored[key], found[key], tolerance)
    elif isinstance(stored, list):
        for pair in zip(stored, found, strict=True):
            assert_holds(*pair, tolerance)
    elif isinstance(stored, float):
        assert found == pytest.approx(stored, rel=tolerance, abs=tolerance)
    else:
        assert found == stored


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def content(path):
    if path.suffix == ".json":
        return json.loads(path.read_bytes())
    if path.suffix == ".npz":
        with np.load(path) as arrays:
            return {name: arrays[name].tolist() for name in arrays}
    with path.open(encoding="utf-8-sig", newline="") as file:
        columns = zip(*csv.reader(file), strict=True)
        return {name: [*map(cell, cells)] for name, *cells in columns}


def assert_writes(sample, out, names, tolerance):
    for name in names.split():
        assert_holds(content(SAMPLES / sample / name), content(out / name), tolerance)


def test_example(tmp_path):
    run("example", "corridor", "--out", tmp_path)
    assert_writes("example", tmp_path, "rooms.csv walls.csv heaters.csv sensors.csv", 0)


def test_check():
    said = [line.split() for line in run("check", EXAMPLES / "office-wing").stdout.splitlines()]
    for line in (SAMPLES / "check" / "output.txt").read_text("utf-8").splitlines():
        assert line.split() in said


def test_import(tmp_path):
    # The rooms' and walls' values are left out: a release may correct them.
    run("import", ROOT / "docs" / "examples" / "small-office.idf", "--out", tmp_path)
    assert_writes("import", tmp_path, "outlines.csv", 1e-9)
    stored, found = (content(folder / "envelope.csv") for folder in (SAMPLES / "import", tmp_path))
    assert_holds(stored, found, 1e-6)
    assert br.read_floorplan(SAMPLES / "import").rooms == br.read_floorplan(tmp_path).rooms


def test_reduce_by_the_gramian_method(tmp_path):
    run("reduce", PLANS[0], "--rooms", 3, "--method", "gramian", "--no-pdf", "--out", tmp_path)
    tables = "rooms.csv walls.csv clusters.csv wall_changes.csv model.npz"
    assert_writes("reduce-gramian", tmp_path, tables, 1e-12)
    assert_writes("reduce-gramian", tmp_path, "wall_ranking.csv", 1e-4)  # the solver's tolerance


def test_reduce(tmp_path):
    run("reduce", PLANS[0], "--rooms", 3, "--step", "15min", "--no-pdf", "--out", tmp_path)
    assert_writes("reduce-corridor", tmp_path, "rooms.csv clusters.csv", 1e-12)
    stored, found = (content(folder / "summary.json") for folder in (PLANS[1], tmp_path))
    assert found.keys() >= stored.keys()
    assert found["error"] == pytest.approx(stored["error"], rel=0.01)  # where the fit stops


@pytest.mark.parametrize("name", ["model.npz", "model.json", "model.csv"])
def test_export(name, tmp_path):
    run("export", PLANS[1], "--step", "15min", "--out", tmp_path / name)
    assert_writes("export", tmp_path, " ".join(path.name for path in tmp_path.iterdir()), 1e-12)
    assert (tmp_path / name).exists()


def test_simulate(tmp_path):
    run("simulate", *PLANS, "--no-pdf", "--out", tmp_path)
    assert_writes("simulate", tmp_path, "inputs.csv temperatures.csv summary.json", 2e-5)


def test_trial(tmp_path):
    run("trial", *PLANS, "--no-pdf", "--out", tmp_path)
    assert_writes("trial", tmp_path, "temperatures.csv summary.json", 1e-3)


def test_a_pickled_building_opens():
    building = pickle.loads((SAMPLES / "building.pickle").read_bytes())
    stored, found = map(br.state_space, (building, br.read_floorplan(EXAMPLES / "office-wing")))
    assert stored.inputs == found.inputs
    np.testing.assert_allclose(stored.A.toarray(), found.A.toarray(), rtol=1e-12)
