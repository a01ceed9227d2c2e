import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from trend_logs import HOUSE, HOUSE_LOG, disturbed, heat_loss, house, made_log

import buildingreduce as br
from buildingreduce.calibration.additions import envelope_mass, planned_apertures
from buildingreduce.calibration.heat_loss import heat_loss as loss_of
from buildingreduce.calibration.heat_loss import heat_loss_slopes
from buildingreduce.calibration.problem import FitData, Problem
from buildingreduce.calibration.sensitivity import jacobian_chunks
from buildingreduce.calibration.values import Structure
from buildingreduce.workflows.logs import Log, Subject

from operations import operated_corridor
from support import SHARED, needs_shared, run


def doubts(calibration):
    return {doubt.code for doubt in calibration.doubts}


@pytest.mark.parametrize("joined", [1, 2])
def test_the_slopes_are_those_of_finite_differences(joined):
    subject = Subject.of(house(0, 2))
    history = Log.read(
        made_log(house(0, 2), 0, days=5, step=1800, gaps=1), None, None, subject
    ).history(subject)
    data = FitData(history, {}, [0, 1]).coarsened(joined)  # readings, or means
    plain = planned_apertures(Structure.of(subject.building), data)
    structure, sizes = envelope_mass(plain, plain.expected, data)
    problem = Problem(structure, data, sizes)
    point, edges = problem.evaluate(problem.first_guess), [0, 50, len(data.history)]
    chunks = jacobian_chunks(point.run, point.states, problem.sources(point), edges)
    jacobian = np.concatenate([chunk for _, chunk in chunks])
    slopes, known = heat_loss_slopes(structure, point.building), ~np.isnan(point.errors)
    for i, nudge in enumerate(1e-5 * np.eye(problem.size)):
        moved = problem.evaluate(point.unknowns + nudge)
        exact = (moved.errors - point.errors)[known] / 1e-5
        # A source is taken as constant over each of six parts of a step.
        assert np.linalg.norm(jacobian[..., i][known] - exact) < 0.05 * np.linalg.norm(exact)
        if i < len(slopes):
            change = (loss_of(moved.building) - loss_of(point.building)) / 1e-5
            assert slopes[i] == pytest.approx(change, abs=1e-2)


def test_the_heat_loss_is_recovered_and_its_interval_mostly_covers_it():
    covered, widths = [], []
    for seed in range(10):
        truth = house(seed, 2)
        fit = br.calibrate(disturbed(truth, seed), made_log(truth, seed, days=15, gaps=1))
        low, high = fit.heat_loss_interval
        assert fit.heat_loss_w_per_k == pytest.approx(heat_loss(truth), rel=0.05)
        widths.append(high / low)
        covered.append(low <= heat_loss(truth) <= high)
    assert np.median(widths) < 1.02
    assert sum(covered) >= 7  # a true 90% interval fails this once in 78 sets of ten


def test_held_out_temperatures_affect_neither_the_fit_nor_the_free_run():
    log = made_log(house(3, 1), 3, days=12, unlogged=2)
    sensors, plan = log.filter(like="temperature").columns, disturbed(house(3, 1), 3)
    scrambled, blank = log.copy(), log.copy()
    scrambled.loc["2024-01-17":, sensors] = log.loc["2024-01-17":, sensors].to_numpy()[::-1] + 3
    blank.loc["2024-01-17":, sensors] = np.nan
    first, *others = (
        br.calibrate(plan, each, hold_out="Jan 17") for each in (log, scrambled, blank)
    )
    for other in others:
        pd.testing.assert_frame_equal(other.changes, first.changes, check_exact=True)
        runs = (fit.validation.prediction.filter(like="free run") for fit in (first, other))
        pd.testing.assert_frame_equal(*runs, check_exact=True)
    assert others[0].validation.free_run_rms_k > 2
    assert doubts(others[1]) == {"untested"}


def test_a_room_without_a_sensor_and_a_missing_sun_are_fitted():
    truth = replace(house(2), sensors=br.Ports.one_each(["Living", "Bedroom"], [0, 2]))
    fit = br.calibrate(replace(disturbed(truth, 2), solar_aperture=()), made_log(truth, 2))
    assert fit.additions == ("sun",)
    assert fit.trusted
    assert fit.validation.free_run_rms_k < 0.07
    told = fit.changes.set_index(["room", "value"]).sort_index()
    spread = told["high"] / told["low"]
    assert (
        spread["Kitchen", "mass_capacitance"].item() > spread["Bedroom", "mass_capacitance"].item()
    )


def test_an_envelope_mass_is_found_in_a_short_log_and_every_command_reads_it(tmp_path):
    one = br.Ports.one_each(["cell"], [0])
    values = {
        "mass_capacitance": [0, 0],
        "internal_conductance": [0, 0],
        "ground_conductance": [0, 0],
    }
    truth = br.Building(
        rooms=("cell", "wall"),
        air_capacitance=[1.7e6, 1.5e7],
        outdoor_conductance=[1, 55],
        wall_rooms=[(0, 1)],
        wall_conductance=[500],
        heaters=one,
        sensors=one,
        **values,
    )
    plan, log, out = tmp_path / "plan", tmp_path / "log.csv", tmp_path / "fit"
    br.write_floorplan(replace(house(0, 1), rooms=["cell"], heaters=one, sensors=one), plan)
    made_log(truth, 0, days=6, step=1800).drop(columns="sun [W/m^2]").to_csv(log)
    assert run("calibrate", plan, "--log", log, "--units", "ip", "--out", out).exit_code == 0
    summary = json.loads((out / "summary.json").read_text())
    assert "envelope mass" in summary["additions"]
    assert summary["trusted"] is True
    assert summary["heat_loss_w_per_k"] == pytest.approx(1 + 1 / (1 / 500 + 1 / 55), rel=0.1)
    assert summary["start"] == "2024-01-12T00:00:00"  # the last third
    again = br.validate(out, log, start="Jan 12")
    assert again.free_run_rms_k == pytest.approx(summary["free_run_rms_k"], abs=1e-6)
    assert "cell envelope" in "".join(
        page.extract_text() for page in PdfReader(out / "report.pdf").pages
    )
    assert run("check", out).exit_code == 0
    assert run("simulate", out, "--no-pdf", "--out", tmp_path / "run").exit_code == 0
    assert run("export", out, "--out", tmp_path / "model.npz").exit_code == 0


def test_logs_of_original_rooms_fit_a_reduction_and_its_stored_result(tmp_path):
    clusters = {"Living": "Day", "Kitchen": "Day", "Bedroom": "Bedroom"}
    fit = br.calibrate(
        br.reduce(HOUSE, clusters=clusters, fit="none"), HOUSE_LOG, hold_out="Jan 22"
    )
    assert fit.validation.scores.index.tolist() == ["Day", "Bedroom"]
    assert fit.heat_loss_w_per_k == pytest.approx(heat_loss(house(1)), rel=0.05)
    br.write_calibration(pickle.loads(pickle.dumps(fit)), tmp_path / "fit", pdf=False)
    for plan in (fit, tmp_path / "fit"):
        again = br.validate(plan, HOUSE_LOG, start="Jan 22")
        assert again.free_run_rms_k == pytest.approx(fit.validation.free_run_rms_k, abs=1e-9)


def test_loads_that_differ_from_the_drawings_are_scaled(tmp_path):
    plan = operated_corridor()
    loads = [replace(load, power=1.5 * load.power) for load in plan.operation.loads]
    br.write_floorplan(
        replace(plan, operation=replace(plan.operation, loads=loads)), tmp_path / "true"
    )
    run(
        "simulate",
        tmp_path / "true",
        "--start",
        "Mar1",
        "--end",
        "Mar21",
        "--no-pdf",
        "--out",
        tmp_path / "run",
    )
    log = br.read_log(tmp_path / "run/operation.csv")
    fit = br.calibrate(plan, log.drop(columns=log.filter(like=" gain ").columns))
    fitted = sum(load.power for load in fit.building.operation.loads)
    assert fitted == pytest.approx(sum(load.power for load in loads), rel=0.05)
    assert fit.validation.day_ahead_rms_k < fit.uncalibrated.day_ahead_rms_k / 5


def test_steady_heat_is_not_trusted():
    log = made_log(house(0, 1), 0, days=9)
    log["Living heat [W]"] = 600
    log["Living temperature [°C]"] = br.validate(house(0, 1), log).prediction["Living free run"]
    fit = br.calibrate(disturbed(house(0, 1), 0), log)
    assert not fit.trusted
    assert "heat-steady" in doubts(fit)
    assert "step test" in fit.doubts[0]


def test_rooms_that_a_thermostat_holds_still_are_not_trusted():
    log = made_log(house(0, 1), 0, days=6)
    log["Living temperature [°C]"] = 21 + 0.1 * np.sin(np.arange(len(log)))
    log["Living heat [W]"] = heat_loss(house(0, 1)) * (21 - log["outdoor [°C]"])
    assert "temperatures-steady" in doubts(br.calibrate(house(0, 1), log))


def test_a_building_that_changes_after_the_fit_is_not_trusted():
    before, after = house(0, 1), disturbed(house(0, 1), 5)
    log = pd.concat([made_log(before, 0)[:"2024-01-14"], made_log(after, 0)["2024-01-15":]])
    assert "no-better" in doubts(br.calibrate(after, log, hold_out="Jan 15"))


def test_too_short_a_log_is_refused():
    with pytest.raises(br.InputError, match=r"A fit needs 2 days.*later `hold_out`"):
        br.calibrate(HOUSE, HOUSE_LOG, hold_out="Jan 9")


@needs_shared
@pytest.mark.parametrize(
    ("name", "day", "most"),
    [
        ("twin-house", "2013-09-17", 0.22),
        ("occupied-building", "2020-01-20", 0.25),
        ("classroom", "2018-04-11", None),
    ],
)
def test_measured_buildings(name, day, most):
    folder = SHARED / "measured" / name
    fit = br.calibrate(folder / "plan", folder / "log.csv", hold_out=day)
    assert fit.trusted == (most is not None)
    assert most is None or fit.validation.free_run_rms_k <= most
    if name == "occupied-building":  # darkgreybox's tutorial finds 1,569 W/K
        assert fit.heat_loss_w_per_k == pytest.approx(1569, rel=0.1)
