"""What a release promised: stored results open whole, and calls written against it still bind."""

import inspect
import json
import shutil

import numpy as np
import pytest

import buildingreduce as br

from support import ROOT, run

STORED = sorted((ROOT / "tests" / "stored").glob("format-*/reduce"))
# Positional arguments in their order, then keywords. Add to this list, and never take from it.
CALLS = {
    "read_floorplan": "path |",
    "read_clusters": "path building |",
    "import_building": "path | constructions",
    "write_floorplan": "building out | units force",
    "write_results": "reduction out | units step pdf force inputs progress",
    "export_model": "building out | step force",
    "reduce": "building rooms | tolerance clusters focus method fit merge progress",
    "state_space": "building |",
    "frequency_response": "building frequencies |",
    "to_control": "building step |",
    "reduce_network": "network nodes |",
    "PassiveSubsystem": "J R Q B |",
    "PassiveNetwork": "subsystem edges weights inputs outputs |",
    "Ports": "names port room weight |",
    "Building": "| rooms air_capacitance mass_capacitance internal_conductance outdoor_conductance "
    "ground_conductance wall_rooms wall_conductance heaters gains sensors area level group keep "
    "outlines name",
}


@pytest.mark.parametrize("name", CALLS)
def test_released_calls_still_bind(name):
    positional, keywords = (names.split() for names in CALLS[name].split("|"))
    bound = inspect.signature(getattr(br, name)).bind(*positional, **{k: k for k in keywords})
    assert bound.arguments == {argument: argument for argument in positional + keywords}


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.parent.name)
def test_a_stored_result_gives_the_model_stored_beside_it(folder):
    building = br.read_floorplan(folder)
    model = br.state_space(building)
    with np.load(folder / "model.npz") as stored:
        for name in "ABC":
            np.testing.assert_allclose(getattr(model, name).toarray(), stored[name], rtol=1e-9)
        for name in ("states", "inputs", "outputs"):
            assert list(getattr(model, name)) == stored[name].tolist()
    assert building.names_of(building.keep) == ["108 Server"]
    assert building.outlines
    assert not building.warnings


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.parent.name)
def test_a_stored_result_is_known_as_one_and_can_be_replaced(folder, tmp_path):
    out = shutil.copytree(folder, tmp_path / "result")
    plan = ROOT / "floorplans" / "office-wing"
    result = run("simulate", plan, out, "--no-pdf", "--out", tmp_path / "week")
    assert (result.exit_code, result.stderr) == (0, "")
    own = ["--clusters", folder / "clusters.csv", "--fit", "none"]
    assert run("reduce", plan, *own, "--no-pdf", "--out", out).exit_code == 0
    before, after = (json.loads((f / "summary.json").read_bytes()) for f in (folder, out))
    assert after.keys() >= before.keys()
    assert after["error"] == pytest.approx(before["lumped_error"], rel=1e-3)
