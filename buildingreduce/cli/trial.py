"""`trial`: what is lost by designing a controller on the reduced model."""

from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.runs import REDUCED_HELP, Out
from buildingreduce.cli.terminal import progress_bar, say, show_table, warn
from buildingreduce.domain.errors import InputError


def command(
    plan: Plan,
    reduced: Annotated[Path, typer.Argument(metavar="REDUCED", help=REDUCED_HELP)],
    out: Out,
    weather: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.epw|example",
            help="Weather.  [default: the floorplan's own, or else a built-in winter week]",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="Jan15", help="The first day scored.  [default: of the coldest week]"),
    ] = None,
    tariff: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|example",
            help="Prices and efficiencies: minimise cost in place of energy.",
        ),
    ] = None,
    energyplus: Annotated[
        Path | None,
        typer.Option(
            metavar="MODEL", help="Make EnergyPlus the building, with PLAN's IDF or epJSON model."
        ),
    ] = None,
    comfort: Annotated[
        tuple[str, str] | None,
        typer.Option(
            metavar="20C 24C",
            help="Without operation: the band in working hours.  [default: 20C 24C]",
        ),
    ] = None,
    setback: Annotated[
        str | None,
        typer.Option(
            metavar="16C", help="Without operation: its lower edge at other times.  [default: 16C]"
        ),
    ] = None,
    cooling: Annotated[
        bool, typer.Option("--cooling", help="Without operation: let the heaters cool too.")
    ] = False,
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[HEATER=]5kW",
            help="The most that one heater (with operation, one room), or each, can give. May be "
            "repeated.  [default: sized for the week]",
        ),
    ] = None,
    units: Units = "si",
    no_pdf: NoPdf = False,
    force: Force = False,
) -> None:
    """Control the full building for a week, with a controller designed on the reduced one.

    Beside it run the same predictive controller designed on the full model, and a thermostat.
    """
    from buildingreduce.files.output.destination import check_destination
    from buildingreduce.report.trial.wording import conditions, headline, score_table
    from buildingreduce.workflows.stored import paths_among
    from buildingreduce.workflows.trial import trial, write_trial

    read = paths_among(plan, reduced, weather, tariff, energyplus)
    check_destination(out, kind="trial", inputs=read, force=force)
    named = (option.rpartition("=") for option in limit or ())
    with progress_bar() as progress:
        result = trial(
            plan,
            reduced,
            weather=weather,
            start=start,
            tariff=tariff,
            energyplus=energyplus,
            comfort=comfort
            and (_measure(comfort[0], "temperature"), _measure(comfort[1], "temperature")),
            setback=None if setback is None else _measure(setback, "temperature"),
            limit={name: _measure(power, "power") for name, _, power in named},
            cooling=cooling,
            progress=progress,
        )
        written = write_trial(result, out, units=units, pdf=not no_pdf, force=force)
    say(headline(result._record, units), "bold")
    header, rows = score_table(result._record, units)
    show_table(header, rows, numeric=range(1, len(header)))
    for sentence in conditions(result._record, units).values():
        say(sentence)
    for note in result.notes:
        (warn if note.warning else say)(note)
    say(f"\nWritten to {out}: {', '.join(path.name for path in written)}")


def _measure(text: str, kind: str) -> float:
    """A temperature [°C] or a power [W], from a number with its unit."""
    from buildingreduce.files.tables.numerals import read_numeral
    from buildingreduce.files.units.quantities import POWER, TEMPERATURE
    from buildingreduce.files.units.reader import conversion, is_unit_of

    quantity, least, most, examples = {
        "temperature": (TEMPERATURE, -60, 60, "20C or 68F"),
        "power": (POWER, 0, 1e12, "5kW, 1500W or 12000Btu/h"),
    }[kind]
    numeral = read_numeral(text.strip())
    if numeral and not numeral.unsure and is_unit_of(numeral.unit, quantity):
        scale, zero = conversion(numeral.unit, quantity)
        if least <= (value := (numeral.value - zero) * scale) <= most:
            return value
    raise InputError(
        f'"{text}" is not a {kind} for a building. Write it with its unit, such as {examples}.'
    )
