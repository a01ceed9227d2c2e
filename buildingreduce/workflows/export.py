"""A building's model as a file for another program."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from buildingreduce.domain.building import Building
from buildingreduce.domain.defaults import with_ports
from buildingreduce.domain.dynamics.readout import Readout
from buildingreduce.domain.dynamics.state_space import StateSpace, state_space
from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.exporters import matrices
from buildingreduce.files.exporters.fmu.archive import write_fmu
from buildingreduce.files.exporters.modelica.model import write_modelica
from buildingreduce.files.floorplan.reader import read_floorplan
from buildingreduce.files.floorplan.readout import read_readout
from buildingreduce.files.output.destination import AnyPath, staged_file

SIMULATORS = {".fmu": write_fmu, ".mo": write_modelica}
INITIAL_TEMPERATURE = 20.0  # °C
COLDEST, HOTTEST = -60.0, 60.0  # °C: a start beyond these is in another unit


@dataclass(frozen=True)
class Export:
    """What was written, for the command to print."""

    name: str
    model: StateSpace
    files: tuple[Path, ...]
    notes: tuple[Note, ...]


def export_model(
    building: Building | AnyPath,
    out: AnyPath,
    *,
    step: float | None = None,
    initial_temperature: float | None = None,
    force: bool = False,
) -> None:
    """Write a building's model for another program. The file appears whole or not at all.

    Every format has the signals of `state_space`, in its order. A building with operation and
    weather has each room's gain as an input.

    Parameters
    ----------
    building : Building or path
        A building, or its floorplan. If it has no heater or no sensor, the defaults are added.
    out : path
        Its ending chooses the format: matrices as ``.mat``, ``.npz``, ``.json`` or ``.csv``, an
        FMI 2.0 FMU as ``.fmu``, or a Modelica model as ``.mo``.
    step : float, optional
        Adds the exact discrete matrices for this time step [s]. Only for matrices.
    initial_temperature : float, optional
        Where all air and mass start [°C], in an FMU or a Modelica model. The default is 20.
    force : bool, optional
        Replace a file that exists.

    Examples
    --------
    >>> building = br.read_floorplan("floorplans/corridor")
    >>> br.export_model(building, "corridor.npz", step=900)
    >>> np.load("corridor.npz")["Bd"].shape
    (12, 3)
    >>> br.export_model(building, "corridor.fmu")
    >>> br.export_model(building, "Corridor.mo", initial_temperature=18)
    """
    export(building, out, step=step, initial_temperature=initial_temperature, force=force)


def export(
    plan: Building | AnyPath,
    out: AnyPath,
    *,
    step: float | None = None,
    initial_temperature: float | None = None,
    focus: Sequence[str] = (),
    force: bool = False,
) -> Export:
    """`export_model` with focus rooms, which also says what it did."""
    out = Path(out)
    simulator = SIMULATORS.get(out.suffix.lower())
    _check_options(out, step, initial_temperature)
    inputs = [] if isinstance(plan, Building) else [Path(plan)]
    building, defaults = with_ports(
        plan if isinstance(plan, Building) else read_floorplan(plan), focus
    )
    model, notes = state_space(building), [*building.warnings, *defaults]
    notes += _model_notes(building)
    readout = None
    if not simulator:
        readout = _stored_readout(inputs[0], building, notes) if inputs else None
        if readout is None:
            matrices.check_none_stale(out, "C_readout", "Delete it")
    with staged_file(out, inputs=inputs, force=force) as path:
        if simulator:
            initial = INITIAL_TEMPERATURE if initial_temperature is None else initial_temperature
            notes += simulator(building, path, float(initial))
            notes.append(Note("initial-temperature", f"All air and mass start at {initial:g} °C."))
        else:
            matrices.write_models(building, [path], step, readout)
            notes += _matrix_notes(model, out, step)
        written = sorted(file.name for file in path.parent.iterdir())
    return Export(building.name, model, tuple(map(out.with_name, written)), tuple(notes))


def _check_options(out: Path, step: float | None, initial: float | None) -> None:
    ending, option = out.suffix.lower(), argument("initial_temperature")
    if ending in SIMULATORS:
        if step is not None:
            raise InputError(
                f"A {ending} file has no time step of its own: the program that runs it chooses "
                f"one. Leave out {argument('step')}."
            )
        if initial is not None and not COLDEST <= initial <= HOTTEST:
            raise InputError(f"{option} is {initial:g}. Give it in °C, {COLDEST:g} to {HOTTEST:g}.")
    elif ending not in matrices.WRITERS:
        *others, last = *matrices.WRITERS, *SIMULATORS
        raise InputError(
            f'The ending of "{out.name}" names no format. End it in {", ".join(others)} or {last}.'
        )
    elif initial is not None:
        raise InputError(f"Matrices hold no start. Leave out {option}, or export a .fmu or .mo.")
    else:
        matrices.check_target(out, step)


def _stored_readout(plan: Path, building: Building, notes: list[Note]) -> Readout | None:
    """That of a reduction's folder."""
    path = (plan if plan.is_dir() else plan.parent) / "readout.csv"
    if not path.is_file() or not (plan.is_dir() or plan.suffix.lower() == ".csv"):
        return None
    try:
        readout = read_readout(path, building)
    except InputError as error:
        notes.append(warning("readout-unusable", f"The readout is left out. {error.problems[0]}"))
        return None
    text = "C_readout and D_readout estimate the full building's temperatures, from readout.csv."
    notes.append(Note("readout", text))
    return readout


def _model_notes(building: Building) -> list[Note]:
    notes = []
    if building.is_operated:
        text = (
            'Each "<room> gain" is that room\'s heat from people, equipment, sun and airflows. '
            "simulate writes a year of them to operation.csv."
        )
        notes.append(Note("room-gains", text))
    if building.floating.any():
        text = "Part of the building has no path to outdoors or ground, so A is singular."
        notes.append(Note("singular", text, building.names_of(building.floating)))
    return notes


def _matrix_notes(model: StateSpace, out: Path, step: float | None) -> list[Note]:
    notes = []
    if matrices.is_large(model):
        as_lists = "" if out.suffix.lower() == ".mat" else ", as values, rows, columns and shape"
        text = f"The model is large, so A, B, C and D are written sparse{as_lists}."
        notes.append(Note("sparse-matrices", text))
    if step is not None:
        text = f"Ad and Bd are the exact zero-order-hold model for a step of {step:g} s."
        notes.append(Note("discrete-matrices", text))
    return notes
