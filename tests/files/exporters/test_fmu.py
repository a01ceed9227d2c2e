"""FMUs, run by FMPy and compared with scipy's matrix exponential and with `simulate`."""

import ctypes
import platform
import struct
import zipfile
from contextlib import contextmanager
from dataclasses import replace

import fmpy
import numpy as np
import pandas as pd
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import cont2discrete

import buildingreduce as br
from buildingreduce.domain.dynamics.state_space import capacitances, state_space
from buildingreduce.domain.ports import Ports
from buildingreduce.files.exporters.fmu.archive import BINARIES, LIBRARY_ENDINGS
from buildingreduce.files.exporters.fmu.build import TARGETS, source_digest
from buildingreduce.workflows.export import export_model

from operations import operated_corridor
from support import EXAMPLES, corridor, random_building, run

runs_here = pytest.mark.skipif(
    platform.system() != "Darwin" and platform.machine() not in ("x86_64", "AMD64"),
    reason="FMI 2.0 has no folder for this processor",
)
ODD_NAMES = ("1.01", "Büro <&> 1", "会议室 😀", 'a\\"b\x07', "outdoor", "1.01 air")


def variables(description, causality):
    return [v for v in description.modelVariables if v.causality == causality]


@contextmanager
def started(building, folder):
    """An initialised FMU, and the value references of its states, inputs and outputs."""
    export_model(building, folder / "model.fmu", force=True)
    description = fmpy.read_model_description(folder / "model.fmu")
    fmu = FMU2Slave(
        guid=description.guid,
        unzipDirectory=fmpy.extract(folder / "model.fmu", folder / "unpacked"),
        modelIdentifier=description.coSimulation.modelIdentifier,
    )
    fmu.instantiate()
    fmu.setupExperiment(startTime=0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    states = [unknown.variable.derivative for unknown in description.derivatives]
    groups = states, variables(description, "input"), variables(description, "output")
    yield fmu, *([v.valueReference for v in group] for group in groups)
    fmu.terminate()
    fmu.freeInstance()


def sampled(building, step):
    model = state_space(building)
    return cont2discrete([getattr(model, name).toarray() for name in "ABCD"], step)[:3]


@pytest.mark.parametrize("name", LIBRARY_ENDINGS)
def test_the_shipped_libraries_are_built_from_todays_sources(name):
    found = (BINARIES / f"{name}.bin").read_bytes().count(source_digest().encode())
    assert found == len(TARGETS[name]), "run python -m buildingreduce.files.exporters.fmu.build"


def test_the_macos_library_holds_both_processors():
    library = (BINARIES / "darwin64.bin").read_bytes()
    assert struct.unpack_from(">II", library) == (0xCAFEBABE, 2)
    for i, expected in enumerate((0x01000007, 0x0100000C)):  # x86-64 and ARM64, in mach/machine.h
        processor, _, offset, size, _ = struct.unpack_from(">5I", library, 8 + 20 * i)
        assert struct.unpack_from("<II", library, offset) == (0xFEEDFACF, expected)
        assert processor == expected
        assert b"_fmi2DoStep" in library[offset : offset + size]


def test_fmpy_validates_it_and_names_stay_text(tmp_path):
    ports = Ports.one_each(ODD_NAMES[:5], range(5))
    sensors = Ports.one_each(ODD_NAMES[1:], range(5))
    building = replace(corridor(), rooms=ODD_NAMES, heaters=ports, sensors=sensors, name="<a&b>")
    paths = [tmp_path / folder / "2nd floor.fmu" for folder in "ab"]
    for path in paths:
        export_model(building, path)
    assert validate_fmu(str(paths[0])) == []
    assert paths[0].read_bytes() == paths[1].read_bytes()
    description = fmpy.read_model_description(paths[0])
    assert [(v.name, v.unit) for v in variables(description, "input")] == [
        *((name, "W") for name in ("1.01", "Büro <&> 1", "会议室 😀", 'a\\"b ', "outdoor_2")),
        ("outdoor", "degC"),
        ("ground", "degC"),
    ]
    outputs = variables(description, "output")
    assert (outputs[0].name, outputs[-1].name) == ("Büro <&> 1 temperature", "1.01 air")
    assert fmpy.supported_platforms(paths[0]) == ["c-code", "darwin64", "linux64", "win64"]
    assert "sources/model.c" in zipfile.ZipFile(paths[0]).namelist()


def test_each_rooms_gain_is_an_input(tmp_path):
    building = operated_corridor()
    export_model(building, tmp_path / "model.fmu")
    inputs = variables(fmpy.read_model_description(tmp_path / "model.fmu"), "input")
    assert [v.name for v in inputs] == list(state_space(building).inputs)
    assert "1 gain" in state_space(building).inputs


@runs_here
@settings(max_examples=12)
@given(st.integers(0, 1000), st.floats(-3, 7.4), st.floats(-3, 0))
def test_a_step_of_any_length_is_exact(tmp_path_factory, seed, log_step, log_air):
    building, rng, step = random_building(seed), np.random.default_rng(seed), 10**log_step
    air = building.air_capacitance * np.append(10**log_air, np.ones(11))  # a stiff first room
    building = replace(building, air_capacitance=air)
    ad, bd, c = sampled(building, step)
    x, u = rng.uniform(10, 30, len(ad)), np.append(rng.uniform(-2e3, 2e3, 4), [-5, 12])
    with started(building, tmp_path_factory.mktemp("fmu")) as (fmu, states, inputs, outputs):
        fmu.setReal(states + inputs, [*x, *u])
        fmu.doStep(0, step)
        # The promise is 1e-6 K. Both sides lose digits over a long step of a stiff model.
        np.testing.assert_allclose(fmu.getReal(states), ad @ x + bd @ u, 0, 1e-7)
        np.testing.assert_allclose(fmu.getReal(outputs), c @ (ad @ x + bd @ u), 0, 1e-7)


@runs_here
@pytest.mark.parametrize("folder", ["Büro 1 %", "100%25 #1"])
def test_a_sealed_building_stores_its_heat_in_any_folder(tmp_path, folder):
    sealed = replace(corridor(), outdoor_conductance=np.zeros(6))
    with started(sealed, tmp_path / folder) as (fmu, states, inputs, _):
        fmu.setReal(inputs[:1], [500])
        fmu.doStep(0, 86400)
        stored = capacitances(sealed) @ (np.array(fmu.getReal(states)) - 20)
    assert stored == pytest.approx(500 * 86400, rel=1e-10)


@runs_here
@pytest.mark.parametrize(("kind", "tolerance"), [("CoSimulation", 1e-9), ("ModelExchange", 1e-5)])
def test_both_interfaces_start_where_they_are_told(tmp_path, kind, tolerance):
    out = tmp_path / "corridor.fmu"
    result = run("export", EXAMPLES / "corridor", "--out", out, "--initial-temperature", 16)
    assert "start at 16 °C" in result.stdout
    found = fmpy.simulate_fmu(
        out,
        fmi_type=kind,
        stop_time=7200,
        output_interval=3600,
        relative_tolerance=1e-9,
        start_values={"3": 1000, "outdoor": -5, "3 mass": 18},
    )
    (ad, bd, c), x, expected = sampled(corridor(), 3600), np.full(12, 16.0), []
    x[8] = 18
    for _ in range(3):
        expected.append((c @ x)[0])
        x = ad @ x + bd @ [1000, -5, 16]
    np.testing.assert_allclose(found["3 temperature"], expected, 0, tolerance)


@runs_here
def test_a_saved_state_gives_the_same_run_again_in_another_instance(tmp_path):
    with started(corridor(), tmp_path / "one") as (fmu, states, inputs, _):
        fmu.setReal(inputs, [800, 0, 10])
        fmu.doStep(0, 900)
        saved = fmu.getFMUState()
        packed = fmu.serializeFMUState(saved)
        fmu.doStep(900, 900)
        expected = fmu.getReal(states)
        fmu.reset()
        assert fmu.getReal(states + inputs) == [20] * 12 + [0, 20, 20]
        fmu.setFMUState(saved)
        fmu.freeFMUState(saved)
        fmu.doStep(900, 900)
        assert fmu.getReal(states) == expected
    with started(corridor(), tmp_path / "two") as (fmu, states, _, _):
        fmu.setFMUState(fmu.deserializeFMUState(packed))
        fmu.doStep(900, 900)
        assert fmu.getReal(states) == expected
        with pytest.raises(FMICallException):
            fmu.deserializeFMUState(packed[:-8])
    with started(corridor(7), tmp_path / "other") as (fmu, *_), pytest.raises(FMICallException):
        fmu.deserializeFMUState(packed + bytes(16))


@runs_here
def test_directional_derivatives_are_the_matrices_and_bad_calls_change_nothing(tmp_path):
    model, direction = state_space(corridor()), np.arange(15.0)
    with started(corridor(), tmp_path) as (fmu, states, inputs, outputs):
        slopes = fmu.getDirectionalDerivative(range(15, 27), states + inputs, direction)
        np.testing.assert_allclose(slopes, model.A @ direction[:12] + model.B @ direction[12:])
        for call, *arguments in (
            (fmu.setReal, inputs, [1, np.nan, 1]),
            (fmu.setReal, outputs, [1]),
            (fmu.getReal, [ctypes.c_uint(-1).value]),
            (fmu.doStep, 0, -1),
        ):
            with pytest.raises(FMICallException):
                call(*arguments)
        assert fmu.getReal(inputs + outputs) == [0, 20, 20, 20]


@runs_here
def test_damaged_resources_are_refused(tmp_path, capfd):
    export_model(corridor(), tmp_path / "model.fmu")
    folder = fmpy.extract(tmp_path / "model.fmu", tmp_path / "unpacked")
    resource = tmp_path / "unpacked" / "resources" / "model.bin"
    resource.write_bytes(resource.read_bytes()[:-4])
    with pytest.raises(Exception, match="Failed to instantiate"):
        fmpy.simulate_fmu(folder)
    assert "is damaged" in capfd.readouterr().out


@runs_here
def test_co_simulation_follows_simulate_for_held_inputs(tmp_path):
    building, rng = random_building(4), np.random.default_rng(0)
    model, times = state_space(building), pd.date_range("2024-01-01", periods=289, freq="15min")
    inputs = pd.DataFrame(rng.uniform(-1e3, 3e3, (289, 6)), times, model.inputs)
    inputs[["outdoor", "ground"]] = -5.0, 12.0  # simulate ramps temperatures between its samples
    expected = br.simulate(building, inputs=inputs).temperatures
    steady = np.linalg.solve(model.A.toarray(), -model.B @ inputs.iloc[0].to_numpy())
    with started(building, tmp_path) as (fmu, states, given, outputs):
        fmu.setReal(states, steady)
        found = []
        for step, row in enumerate(inputs.to_numpy()):
            found.append(fmu.getReal(outputs))
            fmu.setReal(given, row)
            fmu.doStep(900 * step, 900)
    np.testing.assert_allclose(found, expected, 0, 1e-6)
