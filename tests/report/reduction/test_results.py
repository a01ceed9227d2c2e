"""The tables and the summary, against hand calculations and the paper's corridor."""

import csv
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from buildingreduce.domain.dynamics.response import frequency_response
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.lumping import lump, renumbered
from buildingreduce.files.floorplan.clusters import read_clusters
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.report.reduction import document
from buildingreduce.report.reduction.walls import wall_changes
from buildingreduce.workflows.reduce import reduce, write_results

from support import EXAMPLES, corridor, random_building


@pytest.fixture(scope="module")
def paper():
    return reduce(corridor(), 3, method="gramian")


@pytest.fixture(scope="module")
def fitted():
    return reduce(random_building(4), 5, focus=["room 3"])


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return [float(row[name]) for row in rows]


def lumped_as(reduction, building, labels):
    small = lump(building, labels)
    return replace(reduction, full=building, reduced=small, lumped=small, labels=labels)


def test_the_files_returned_are_the_files_written(paper, tmp_path):
    written = write_results(paper, tmp_path / "out", pdf=False)
    assert set(written) == set((tmp_path / "out").glob("[!.]*"))
    assert {path.name for path in written} == {
        *("rooms.csv", "walls.csv", "heaters.csv", "sensors.csv", "clusters.csv"),
        *("readout.csv", "members.csv"),
        *("wall_changes.csv", "wall_ranking.csv", "model.mat", "model.npz", "summary.json"),
    }


def test_the_corridors_tables_hold_the_papers_figures(paper, tmp_path):
    write_results(paper, tmp_path, pdf=False)
    clusters = [row["cluster"] for row in table(tmp_path / "clusters.csv")]
    assert clusters == ["1+2", "1+2", "3", "4+5+6", "4+5+6", "4+5+6"]
    walls = table(tmp_path / "wall_changes.csv")
    assert [row["replaces"] for row in walls] == ["2 | 3", "3 | 4"]
    assert column(walls, "resistance [K/W]") == [0.016, 0.016]
    # The reciprocals of the off-diagonal entries of the paper's reduced Laplacian.
    assert column(walls, "resistance_from_a [K/W]") == pytest.approx([1 / 31.25, 1 / 62.5])
    assert column(walls, "resistance_from_b [K/W]") == pytest.approx([1 / 62.5, 0.048])
    ranking = table(tmp_path / "wall_ranking.csv")
    assert [row["room_a"] for row in ranking] == ["5", "1", "4", "2", "3"]
    assert float(ranking[0]["importance"]) == pytest.approx(0.001084 * 4.234, rel=2e-3)


def test_the_summary_holds_the_verdict(paper, tmp_path):
    write_results(paper, tmp_path, pdf=False, units="ip", step=900)
    summary = json.loads((tmp_path / "summary.json").read_text())
    exact = {
        **{"format": 1, "method": "gramian", "fit": "none", "merge": "adjacent", "focus": []},
        **{"rooms_before": 6, "rooms_after": 3, "states_before": 12, "states_after": 6},
        **{"tolerance": None, "automatic_error": None, "units": "ip", "step": 900},
    }
    assert {key: summary[key] for key in exact} == exact
    assert set(summary["errors"]) == {"heaters", "gains", "weather"}
    assert summary["error"] == pytest.approx(0.0937, abs=5e-5)
    assert summary["bound"] == pytest.approx(1.126e-2, rel=1e-3)  # in K/W, whatever the units
    assert np.load(tmp_path / "model.npz")["dt"] == 900


def test_the_summary_passes_on_a_slip_of_units(tmp_path):
    slipped = replace(corridor(), air_capacitance=np.full(6, 43.5))
    write_results(reduce(slipped, 3, fit="none"), tmp_path, pdf=False)
    assert "air_capacitance" in json.loads((tmp_path / "summary.json").read_text())["warnings"][0]


@pytest.mark.parametrize("units", ["si", "ip"])
def test_a_result_reads_back_as_the_reduced_building_and_its_clusters(fitted, units, tmp_path):
    write_results(fitted, tmp_path, pdf=False, units=units)
    frequencies = [0, 1e-5, 1e-3]
    assert frequency_response(read_floorplan(tmp_path), frequencies) == pytest.approx(
        frequency_response(fitted.reduced, frequencies), rel=1e-9
    )
    assert read_clusters(tmp_path / "clusters.csv", fitted.full) == fitted.clusters


def test_wall_changes_agree_with_the_floorplan_in_inch_pound_units(fitted, tmp_path):
    write_results(fitted, tmp_path, pdf=False, units="ip")
    changes, final = table(tmp_path / "wall_changes.csv"), "resistance [h·°F/Btu]"
    assert column(changes, final) == pytest.approx(column(table(tmp_path / "walls.csv"), final))
    lumped = np.array(column(changes, "lumped_resistance [h·°F/Btu]"))
    assert 1.89563 * lumped == pytest.approx(1 / fitted.lumped.wall_conductance, rel=1e-5)
    assert lumped != pytest.approx(column(changes, final), rel=1e-3)


@given(st.integers(0, 1000), st.lists(st.integers(0, 4), min_size=12, max_size=12))
def test_the_walls_replaced_in_parallel_give_the_lumped_wall(fitted, seed, labels):
    building, labels = random_building(seed), renumbered(np.array(labels))
    reduction = lumped_as(fitted, building, labels)
    changes = wall_changes(reduction)
    for ends, walls in zip(reduction.reduced.wall_rooms, changes.replaced, strict=True):
        assert all(set(labels[pair]) == set(ends) for pair in building.wall_rooms[walls])
    parallel = [1 / building.wall_conductance[walls].sum() for walls in changes.replaced]
    assert changes.lumped == pytest.approx(parallel)


def test_a_list_of_walls_stays_within_a_spreadsheets_cell(fitted, tmp_path):
    write_results(lumped_as(fitted, corridor(4000), np.arange(4000) % 2), tmp_path, pdf=False)
    (wall,) = table(tmp_path / "wall_changes.csv")
    *named, rest = wall["replaces"].split("; ")
    assert wall["walls_replaced"] == "3999"
    assert rest == f"and {3999 - len(named)} more"
    assert 30_000 < len(wall["replaces"]) <= 32_767


def test_no_name_runs_as_a_formula(tmp_path):
    names = ("=1+1", "@x", "-1.02", "+a", 'b, "c"', "会議室")
    reduction = reduce(replace(corridor(), rooms=names), 5, method="gramian")
    for path in write_results(reduction, tmp_path, pdf=False):
        if path.name == "readout.csv":
            assert not [r for r in table(path) if r["signal"].startswith(tuple("=@-+"))]
        elif path.suffix == ".csv":
            assert not [
                c for row in table(path) for c in row.values() if c.startswith(tuple("=@-+"))
            ]
    assert read_clusters(tmp_path / "clusters.csv", reduction.full) == reduction.clusters


def test_the_same_reduction_gives_the_same_bytes_in_another_process(fitted, tmp_path):
    script = (
        "import sys; from support import random_building;"
        "from buildingreduce.reduction.reduce import reduce;"
        "from buildingreduce.workflows.reduce import write_results;"
        "reduction = reduce(random_building(4), 5, focus=['room 3']);"
        "write_results(reduction, sys.argv[1], pdf=False);"
        "assert not {'matplotlib', 'typst', 'buildingreduce.simulation.steps'} & set(sys.modules);"
        "write_results(reduction, sys.argv[1], step=900)"
    )
    command = [sys.executable, "-c", script, tmp_path / "there"]
    subprocess.run(command, cwd=EXAMPLES.parent / "tests", check=True)
    written = write_results(fitted, tmp_path / "here", step=900)
    assert tmp_path / "here" / "report.pdf" in written
    assert [
        p.name for p in written if p.read_bytes() != (tmp_path / "there" / p.name).read_bytes()
    ] == []


def test_nothing_of_an_earlier_result_stays_behind(paper, fitted, tmp_path):
    write_results(paper, tmp_path, pdf=False)
    write_results(fitted, tmp_path, pdf=False)
    assert (tmp_path / "gains.csv").exists()
    assert not (tmp_path / "wall_ranking.csv").exists()


def test_an_interrupted_report_writes_nothing(paper, tmp_path, monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(document, "render", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_results(paper, tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("options", [{"units": "metric"}, {"step": -1}, {"step": float("nan")}])
def test_a_bad_option_writes_nothing(paper, options, tmp_path):
    with pytest.raises(InputError):
        write_results(paper, tmp_path / "out", pdf=False, **options)
    assert list(tmp_path.iterdir()) == []
