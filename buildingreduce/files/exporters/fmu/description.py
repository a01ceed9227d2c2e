"""modelDescription.xml: the FMU's variables, their units, and what depends on what."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import scipy.sparse as sp

from buildingreduce.domain.constants import DAY
from buildingreduce.domain.dynamics.interop import distinct_names
from buildingreduce.domain.dynamics.state_space import StateSpace
from buildingreduce.domain.errors import listed
from buildingreduce.domain.notes import Note
from buildingreduce.domain.signals import WEATHER_INPUTS, Inputs
from buildingreduce.files.exporters.identifiers import UNITS, printable

BASE_UNITS = {
    "W": {"kg": "1", "m": "2", "s": "-3"},
    "degC": {"K": "1", "offset": "273.15"},
    "K/s": {"K": "1", "s": "-1"},
}
ROLES = {"heaters": "Heater", "gains": "Gain", "weather": "Weather"}
ABILITIES = {
    "canNotUseMemoryManagementFunctions": "true",
    "canGetAndSetFMUstate": "true",
    "canSerializeFMUstate": "true",
    "providesDirectionalDerivative": "true",
}


class Variable(NamedTuple):
    name: str
    description: str
    causality: str
    unit: str
    start: float | None = None


class Variables:
    """The states, inputs, derivatives and outputs. A value reference is a place in `all`.

    Each has the state space's name. FMI has one set of names for them all, so a sensor that is
    named as a heater is gets " temperature", and any name that is still taken gets "_2".
    """

    def __init__(self, model: StateSpace, initial: float) -> None:
        signals = Inputs(model.heaters, model.gains).signals
        own = [signal.name for signal in signals if signal.group != "weather"]
        inputs = [*distinct_names(own, printable, WEATHER_INPUTS), *WEATHER_INPUTS]
        taken = set(inputs)

        def named(names: Sequence[str]) -> list[str]:
            distinct = distinct_names(names, printable, taken)
            taken.update(distinct)
            return distinct

        outputs = named([f"{n} temperature" if n in taken else n for n in model.outputs])
        states = named(model.states)
        slopes = named([f"der({name})" for name in states])
        self.states = len(states)
        self.all = [
            Variable(name, f"State: {state}", "local", "degC", initial)
            for name, state in zip(states, model.states, strict=True)
        ]
        for name, signal in zip(inputs, signals, strict=True):
            text, start = f"{ROLES[signal.group]}: {signal.name}", initial * (signal.unit == "°C")
            self.all.append(Variable(name, text, "input", UNITS[signal.unit], start + 0.0))
        self.start_values = np.array([variable.start for variable in self.all])
        self.all += [Variable(name, "", "local", "K/s") for name in slopes]
        self.all += [
            Variable(name, f"Sensor: {sensor}", "output", "degC")
            for name, sensor in zip(outputs, model.outputs, strict=True)
        ]
        pairs = zip((*inputs, *outputs), model.inputs + model.outputs, strict=True)
        renamed = [name for name, given in pairs if name != given]
        text = f"An FMU's variables cannot share a name, so it has {listed(renamed)}."
        self.notes = [Note("signals-renamed", text, renamed)] if renamed else []


def model_description(
    name: str,
    identifier: str,
    guid: str,
    variables: Variables,
    rows: sp.csr_array,
    sources: Sequence[str],
) -> bytes:
    """`rows` is [A B; C D]."""
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=printable(name),
        guid=guid,
        description="Rooms of air and mass, joined by walls: heat [W] in, temperatures [degC] out",
        generationTool="buildingreduce",
        variableNamingConvention="flat",
        numberOfEventIndicators="0",
    )
    for kind, ability in (
        ("ModelExchange", "completedIntegratorStepNotNeeded"),
        ("CoSimulation", "canHandleVariableCommunicationStepSize"),
    ):
        attributes = {"modelIdentifier": identifier, ability: "true"} | ABILITIES
        files = SubElement(SubElement(root, kind, attributes), "SourceFiles")
        files.extend(Element("File", name=source) for source in sources)
    units = SubElement(root, "UnitDefinitions")
    for unit, base in BASE_UNITS.items():
        SubElement(SubElement(units, "Unit", name=unit), "BaseUnit", base)
    SubElement(SubElement(root, "LogCategories"), "Category", name="logStatusError")
    SubElement(root, "DefaultExperiment", startTime="0", stopTime=f"{DAY:g}", stepSize="900")
    root.append(_model_variables(variables))
    root.append(_model_structure(variables, rows))
    indent(root)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode() + b"\n"


def _model_variables(variables: Variables) -> Element:
    parent, knowns = Element("ModelVariables"), len(variables.start_values)
    for reference, variable in enumerate(variables.all):
        scalar = SubElement(parent, "ScalarVariable", name=variable.name)
        scalar.attrib |= {"valueReference": str(reference), "causality": variable.causality}
        real = SubElement(scalar, "Real", unit=variable.unit)
        if variable.description:
            scalar.set("description", printable(variable.description))
        if variable.start is not None:
            real.set("start", repr(variable.start))
        if reference < variables.states:
            scalar.set("initial", "exact")
        elif 0 <= reference - knowns < variables.states:
            real.set("derivative", str(reference - knowns + 1))
    return parent


def _model_structure(variables: Variables, rows: sp.csr_array) -> Element:
    """No output depends on an input, which spares importers an algebraic loop."""
    unknowns = [
        {
            "index": str(rows.shape[1] + row + 1),
            "dependencies": " ".join(map(str, (columns + 1).tolist())),
        }
        for row, columns in enumerate(np.split(rows.indices, rows.indptr[1:-1]))
    ]
    structure = Element("ModelStructure")
    for tag, part in (
        ("Outputs", unknowns[variables.states :]),
        ("Derivatives", unknowns[: variables.states]),
        ("InitialUnknowns", unknowns),
    ):
        SubElement(structure, tag).extend(Element("Unknown", unknown) for unknown in part)
    return structure
