"""`trial`: what is lost by designing a controller on the reduced model."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from buildingreduce.cli.options import Force, NoPdf, Plan, Units
from buildingreduce.cli.runs import REDUCED_HELP, Out, WeatherOption, read_pair, read_weather
from buildingreduce.cli.terminal import progress_bar, say, show_table
from buildingreduce.domain.errors import InputError, did_you_mean


def command(
    plan: Plan,
    reduced: Annotated[Path, typer.Argument(metavar="REDUCED", help=REDUCED_HELP)],
    out: Out,
    weather: WeatherOption = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="Jan15", help="The first day.  [default: of the file's coldest week]"),
    ] = None,
    comfort: Annotated[
        tuple[str, str], typer.Option(metavar="20C 24C", help="The band in working hours.")
    ] = ("20C", "24C"),
    setback: Annotated[
        str, typer.Option(metavar="16C", help="Its lower edge at night and at weekends.")
    ] = "16C",
    limit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[HEATER=]5kW",
            help="The most that one heater, or each, can give. May be repeated.  "
            "[default: sized for the week]",
        ),
    ] = None,
    units: Units = "si",
    no_pdf: NoPdf = False,
    force: Force = False,
) -> None:
    """Control the full building for a week, with a controller designed on the reduced one.

    Beside it run the same predictive controller designed on the full model, and a thermostat.
    """
    from buildingreduce.domain.constants import WEEK
    from buildingreduce.domain.weather.days import (
        chosen_days,
        coldest_week,
        parse_day,
        weather_from,
    )
    from buildingreduce.domain.weather.span import winter_week
    from buildingreduce.files.floorplan.reader import read_floorplan
    from buildingreduce.files.output.destination import check_destination, staged_folder
    from buildingreduce.report.trial.results import headline, score_table, settings, write_trial
    from buildingreduce.simulation.trial import Comfort, run_trial

    band = Comfort(*(_measure(text, "temperature") for text in (*comfort, setback)))
    both = read_pair(read_floorplan(plan), reduced)
    limits = _limits(limit or (), both.full.heaters.names)
    file, week = read_weather(weather, start), winter_week()
    if file is not None:
        first = (
            coldest_week(file) if start is None else chosen_days(file, parse_day(start), None)[0]
        )
        week = weather_from(file, first, WEEK)
    read = [path for path in (plan, reduced, weather) if path is not None]
    check_destination(out, kind="trial", inputs=read, force=force)
    with progress_bar() as progress:
        trial = run_trial(both, week, band, limits, progress)
        with staged_folder(out, kind="trial", inputs=read, force=force) as folder:
            write_trial(trial, folder, units, not no_pdf)
            written = sorted(path.name for path in folder.iterdir())
    say(headline(trial, units), "bold")
    header, rows = score_table(trial, units)
    show_table(header, rows, numeric=range(1, len(header)))
    for note in (trial.too_large, *dict(settings(trial, units)[:2]).values(), *trial.notes):
        if note:
            say(note)
    say(f"\nWritten to {out}: {', '.join(written)}")


def _limits(options: Sequence[str], heaters: Sequence[str]) -> dict[str, float]:
    """Watts by heater. A limit with a name wins over one for all."""
    from buildingreduce.domain.names import NameIndex

    limits: dict[str, float] = {}
    index = NameIndex(heaters)
    for option in sorted(options, key=lambda option: "=" in option):
        name, named, power = option.rpartition("=")
        heater = index.find(name)
        if named and heater is None:
            raise InputError(
                f'--limit names "{name}", which is not a heater.{did_you_mean(name, heaters)}'
            )
        chosen = heaters if heater is None else [heaters[heater]]
        limits |= dict.fromkeys(chosen, _measure(power, "power"))
    return limits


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
