"""Exported models, read back with other people's readers."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat
from scipy.signal import cont2discrete

from buildingreduce.domain.dynamics.discrete import zero_order_hold
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.response import frequency_response
from buildingreduce.domain.dynamics.state_space import state_space
from buildingreduce.domain.errors import InputError
from buildingreduce.files.exporters.matrices import write_model
from buildingreduce.files.floorplan.readout import write_readout
from buildingreduce.files.floorplan.writer import write_floorplan
from buildingreduce.files.tables.csv_writer import unescaped

from support import EXAMPLES, corridor, random_building, run

FORMATS = ("mat", "npz", "json", "csv")
MATRICES = ("A", "B", "C", "D", "Ad", "Bd")


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [[unescaped(cell) for cell in row] for row in csv.reader(file)]


def load(path):
    """Any format, as a dict of arrays and lists of names."""
    if path.suffix == ".mat":
        content = {k: v for k, v in loadmat(path).items() if not k.startswith("_")}
        names = {k: [str(c[0]) for c in v[:, 0]] for k, v in content.items() if v.dtype == object}
        return content | names
    if path.suffix == ".npz":
        with np.load(path, allow_pickle=False) as file:
            return {k: v.tolist() if v.dtype.kind == "U" else v for k, v in file.items()}
    if path.suffix == ".json":
        return json.loads(path.read_text())
    tables = {name: table(path.with_stem(f"{path.stem}_{name}")) for name in MATRICES}
    signals = table(path)
    return {name: np.array([row[1:] for row in t[1:]], float) for name, t in tables.items()} | {
        "states": tables["A"][0][1:],
        "inputs": tables["B"][0][1:],
        "outputs": [row[0] for row in tables["C"][1:]],
        "heaters": [row[0] for row in signals if row[1] == "heater"],
        "disturbances": [row[0] for row in signals if row[1] == "disturbance"],
        "dt": float(signals[-1][3]),
    }


@pytest.mark.parametrize("ending", FORMATS)
def test_matrices_have_the_floorplans_response_and_match_cont2discrete(tmp_path, ending):
    building, path = random_building(1), tmp_path / f"model.{ending}"
    write_model(building, path, 900)
    model = load(path)
    a, b, c, d, ad, bd = (np.array(model[name]) for name in MATRICES)
    omegas = [0, 1e-6, 1e-4, 1e-2]
    response = [c @ np.linalg.solve(1j * w * np.eye(len(a)) - a, b) + d for w in omegas]
    np.testing.assert_allclose(response, frequency_response(building, omegas), 1e-8, 1e-15)
    expected = cont2discrete((a, b, c, d), 900, "zoh")
    np.testing.assert_allclose(ad, expected[0], atol=1e-13)
    np.testing.assert_allclose(bd, expected[1], 1e-9, 1e-18)
    assert model["dt"] == 900
    assert model["heaters"] == ["heater 0", "heater 1"]
    assert model["disturbances"] == ["gain 0", "gain 1", "outdoor", "ground"]
    assert model["inputs"] == model["heaters"] + model["disturbances"]


@pytest.mark.parametrize("ending", FORMATS)
def test_names_in_any_script_come_back_and_each_run_gives_the_same_bytes(tmp_path, ending):
    rooms = ("1.01", "Büro", "会议室", "𠮷 😀", "=1+1", 'a,"b"')
    paths = [tmp_path / f"{name}.{ending}" for name in ("one", "two")]
    for path in paths:
        write_model(replace(corridor(), rooms=rooms), path, 60)
    assert load(paths[0])["states"][:6] == [f"{room} air" for room in rooms]
    assert paths[0].read_bytes() == paths[1].read_bytes()


@given(st.integers(0, 1000), st.floats(1, 1e6))
def test_a_sealed_building_stores_all_the_heat_of_a_step(seed, step):
    building = random_building(seed, rooms=5)
    sealed = replace(building, outdoor_conductance=np.zeros(5), ground_conductance=np.zeros(5))
    ad, bd = zero_order_hold(state_space(sealed), step)
    stored = np.append(sealed.air_capacitance, sealed.mass_capacitance[sealed.has_mass])
    np.testing.assert_allclose(stored @ ad, stored, 1e-8)
    np.testing.assert_allclose(stored @ bd[:, :4], step, 1e-8)


def test_large_models_are_sparse_or_refused(tmp_path):
    building = corridor(2600)
    expected = state_space(building).A
    for ending in FORMATS[:3]:
        write_model(building, tmp_path / f"model.{ending}")
    packed = load(tmp_path / "model.npz")
    keys = ("values", "rows", "columns", "shape")
    for a in ({k: packed[f"A_{k}"] for k in keys}, load(tmp_path / "model.json")["A"]):
        found = sp.coo_array((a["values"], (a["rows"], a["columns"])), tuple(a["shape"]))
        assert (found != expected).nnz == 0
    assert (sp.csr_array(load(tmp_path / "model.mat")["A"]) != expected).nnz == 0
    with pytest.raises(InputError, match="too large for CSV"):
        write_model(building, tmp_path / "model.csv")
    with pytest.raises(InputError, match="discrete model is dense"):
        write_model(building, tmp_path / "model.mat", 900)


def test_export_adds_focus_rooms_and_gives_the_papers_gain(tmp_path):
    out = tmp_path / "corridor.npz"
    assert run("export", EXAMPLES / "corridor", "--out", out, "--focus", "1").exit_code == 0
    model = load(out)
    assert model["heaters"] == model["outputs"] == ["3", "1"]
    gain = -model["C"] @ np.linalg.solve(model["A"], model["B"])
    assert gain[0, 0] == pytest.approx(9.0369e-3, rel=1e-5)  # given to five digits


@pytest.mark.parametrize("ending", FORMATS)
def test_a_readout_is_written_with_the_names_of_its_rows(tmp_path, ending):
    plan, out, model = tmp_path / "plan", tmp_path / f"model.{ending}", state_space(corridor())
    c, d = np.eye(12)[[0, 7]] * 0.75, [[1e-4, 0.25, 0], [0, 0, 0.25]]
    write_floorplan(corridor(), plan)
    write_readout(Readout(("a", "b"), model.states, model.inputs, c, d), plan / "readout.csv")
    assert run("export", plan, "--out", out).exit_code == 0
    if ending == "csv":
        rows = table(tmp_path / "model_D_readout.csv")
        assert [row[0] for row in rows] == ["D_readout", "a", "b"]
        assert np.array([row[1:] for row in rows[1:]], float).tolist() == d
        (plan / "readout.csv").unlink()
        assert "earlier export" in run("export", plan, "--out", out, "--force").stderr
    else:
        found = load(out)
        assert found["readout_outputs"] == ["a", "b"]
        np.testing.assert_allclose(np.hstack([found["C_readout"], found["D_readout"]]), np.c_[c, d])


def test_export_says_which_defaults_it_took(tmp_path):
    result = run("export", EXAMPLES / "primary-school", "--out", tmp_path / "school.json")
    assert "no heater" in result.stdout
    assert load(tmp_path / "school.json")["heaters"] == ["building"]


@pytest.mark.parametrize(
    ("out", "options", "message"),
    [
        ("model.xls", [], "names no format"),
        ("model.mat", ["--step", "15"], "not a length of time"),
        ("model.mat", ["--step", "1e9 h"], "at most a year"),
        ("model.fmu", ["--step", "15min"], "Leave out --step"),
        ("model.mo", ["--initial-temperature", "68"], "Give it in °C"),
        ("model.fmu", ["--initial-temperature", "nan"], "Give it in °C"),
        ("model.mat", ["--initial-temperature", "18"], "Matrices hold no start"),
        ("model.mat", ["--focus", "9"], "not in the floorplan"),
        ("plan/rooms.csv", ["--force"], "write over the input"),
    ],
)
def test_export_refuses_and_writes_nothing(tmp_path, out, options, message):
    write_floorplan(corridor(), tmp_path / "plan")
    before = {path: path.stat().st_size for path in tmp_path.rglob("*.*")}
    result = run("export", tmp_path / "plan", "--out", tmp_path / out, *options)
    assert (result.exit_code, message in result.stderr) == (2, True)
    assert {path: path.stat().st_size for path in tmp_path.rglob("*.*")} == before


def test_no_stale_discrete_table_is_left_beside_new_matrices(tmp_path):
    command = ("export", EXAMPLES / "corridor", "--out", tmp_path / "model.csv", "--force")
    assert run(*command, "--step", "15min").exit_code == 0
    assert "earlier export" in run(*command).stderr
