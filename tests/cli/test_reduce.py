import json
import subprocess
import sys

import pytest

import buildingreduce

from support import EXAMPLES, run

pytestmark = pytest.mark.usefixtures("short_search")
CORRIDOR = EXAMPLES / "corridor"


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def test_an_example_is_copied_reduced_and_reduced_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "office-wing" in run("example").stdout
    assert run("example", "corridor").exit_code == 0
    first = run("reduce", "corridor", "--rooms", 4, "--no-pdf")
    assert "6 rooms to 4" in first.stdout
    assert "Written to corridor-reduced" in first.stdout
    assert run("reduce", "corridor-reduced", "--rooms", 2, "--no-pdf").exit_code == 0
    again = summary(tmp_path / "corridor-reduced-reduced")
    assert (again["rooms_before"], again["rooms_after"]) == (4, 2)


def test_a_results_clusters_can_be_given_back(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    run("reduce", CORRIDOR, "--tolerance", "1%", "--no-pdf", "--out", ours)
    done = run("reduce", CORRIDOR, "--clusters", ours / "clusters.csv", "--no-pdf", "--out", theirs)
    assert "Automatic clusters of the same size" in done.stdout
    assert summary(theirs)["error"] == pytest.approx(summary(ours)["error"], rel=0.01)
    assert (theirs / "clusters.csv").read_bytes() == (ours / "clusters.csv").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reduce", CORRIDOR], "exactly one of --rooms"),
        (["reduce", CORRIDOR, "--rooms", 9], "Ask for 1 to 6"),
        (["reduce", CORRIDOR, "--rooms", -1], "smallest size possible"),
        (["reduce", CORRIDOR, "--rooms", 3, "--step", "15"], "15min"),
        (["reduce", EXAMPLES / "primary-school", "--rooms", 8, "--method", "gramian"], "response"),
        (["example", "coridor"], 'Did you mean "corridor"?'),
    ],
)
def test_a_fault_ends_with_status_two_and_writes_nothing(arguments, message, tmp_path):
    result = run(*arguments, "--out", tmp_path / "out")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def in_new_process(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "buildingreduce", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=True)
    return {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}


@pytest.mark.parametrize("arguments", [["--help"], ["check", EXAMPLES / "office-wing"]])
def test_light_commands_load_no_heavy_library(arguments):
    loaded = in_new_process(*arguments)
    assert "typer" in loaded
    assert not loaded & {"cvxpy", "matplotlib"}


def test_every_process_writes_the_same_bytes(tmp_path):
    written = []
    for out in (tmp_path / "a", tmp_path / "b"):
        in_new_process("reduce", CORRIDOR, "--rooms", 3, "--fit", "all", "--no-pdf", "--out", out)
        written.append({file.name: file.read_bytes() for file in out.iterdir()})
    assert written[0] == written[1]


def test_every_public_name_loads():
    assert all(getattr(buildingreduce, name).__name__ == name for name in buildingreduce.__all__)
