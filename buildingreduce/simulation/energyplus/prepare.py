"""A copy of a model that runs the chosen days in the floorplan's weather, and writes no output."""

import shutil
from collections.abc import Collection
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from buildingreduce.domain.errors import InputError, argument
from buildingreduce.domain.notes import Note
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.domain.weather.days import day_rows
from buildingreduce.simulation.energyplus.document import Document
from buildingreduce.simulation.energyplus.ideal_loads import complete_hvac

WEATHER_FILE = "in.epw"
# These run programs that are no part of the model.
UNSUPPORTED = {"PythonPlugin:*": "Python plugins", "ExternalInterface*": "external interfaces"}
FILE_FIELDS = {"Schedule:File": 2, "Schedule:File:Shading": 0, "Construction:WindowDataFile": 1}
HVAC_SIZING = (
    "do_hvac_sizing_simulation_for_sizing_periods",
    "maximum_number_of_hvac_sizing_simulation_passes",
)
RUN_PERIOD_FLAGS = (
    "use_weather_file_holidays_and_special_days",
    "use_weather_file_daylight_saving_period",
    "apply_weekend_holiday_rule",
    "use_weather_file_rain_indicators",
    "use_weather_file_snow_indicators",
)


class Prepared(NamedTuple):
    file: str  # in the folder
    version: str  # that the model states
    zones: list[str]  # as the model spells them
    ground_variable: str  # the output variable of what its floors see, if there is one
    has_stand_in_thermostats: bool  # it had none of its own
    notes: list[Note]


def prepare(
    path: Path,
    weather: WeatherData,
    first: date,
    days: int,
    folder: Path,
    conditioned: Collection[str],
    steps_multiple: int,
) -> Prepared:
    """Write the model, its weather and the files that it names into `folder`."""
    model = Document(path)
    zones = [zone.name for zone in model.all("Zone")]
    if not zones:
        raise InputError(f"{path} has no Zone objects. Give a whole IDF or epJSON model.")
    for types, what in UNSUPPORTED.items():
        if found := model.all(types):
            raise InputError(
                f"{path} holds {found[0].type}, and {what} cannot run here. Give a copy of the "
                "model without them."
            )
    stand_ins = not model.all("ZoneControl:Thermostat*", "HVACTemplate:Thermostat")
    notes = complete_hvac(model, conditioned) + _set_step(model, steps_multiple)
    model.remove("Output:*", "OutputControl:*")
    _set_days(model, weather, first, days)
    _copy_named_files(model, folder)
    (folder / WEATHER_FILE).write_text(weather.text, encoding="utf-8")
    version = "".join(item.get(0, "version_identifier") for item in model.all("Version"))
    return Prepared(model.save(folder), version, zones, _ground_variable(model), stand_ins, notes)


def _set_days(model: Document, weather: WeatherData, first: date, days: int) -> None:
    every = [first + timedelta(i) for i in range(days)]
    day_rows(weather, every, needed_from=0)  # refuses days that the weather lacks
    leap_days = [{(day.month, day.day) for day in own} & {(2, 29)} for own in (every, weather.days)]
    if leap_days[0] and not leap_days[1]:
        raise InputError(
            f"{weather.source} has no 29 February, so EnergyPlus would skip that day. Choose "
            f"other days or another year with {argument('start')}."
        )
    own = model.remove("RunPeriod")
    flags = {key: own[0].get(8 + i, key) if own else "No" for i, key in enumerate(RUN_PERIOD_FLAGS)}
    model.add(
        "RunPeriod",
        "buildingreduce",
        begin_month=first.month,
        begin_day_of_month=first.day,
        begin_year=first.year,
        end_month=every[-1].month,
        end_day_of_month=every[-1].day,
        end_year=every[-1].year,
        day_of_week_for_start_day="",
        **flags,
        treat_weather_as_actual="Yes" if weather.days[366:] and first in weather.days else "No",
    )
    sizing = [f"do_{what}_sizing_calculation" for what in ("zone", "system", "plant")]
    own = model.remove("SimulationControl")
    model.add(
        "SimulationControl",
        None,
        **{key: own[0].get(i, key) if own else "No" for i, key in enumerate(sizing)},
        run_simulation_for_sizing_periods="No",
        run_simulation_for_weather_file_run_periods="Yes",
        **{key: own[0].get(5 + i, key) for i, key in enumerate(HVAC_SIZING) if own},
    )


def _set_step(model: Document, multiple: int) -> list[Note]:
    for item in model.all("Timestep"):
        own = item.get(0, "number_of_timesteps_per_hour")
        if own.isdigit() and int(own) % multiple:
            item.put(0, "number_of_timesteps_per_hour", int(own) * multiple)
            text = (
                f"EnergyPlus took {int(own) * multiple} time steps an hour in place of the model's "
                f"{own}, so that set points change between steps."
            )
            return [Note("energyplus-time-step", text)]
    return []


def _copy_named_files(model: Document, folder: Path) -> None:
    copies: dict[Path, str] = {}
    for type_name, position in FILE_FIELDS.items():
        for item in model.all(type_name):
            written = item.get(position, "file_name")
            named = model.path.parent / written.replace("\\", "/")
            source = named if named.is_file() else model.path.parent / named.name
            if not source.is_file():
                raise InputError(
                    f'{model.path}: {type_name} "{item.name}" names the file {written}, which is '
                    "not there. Put it beside the model."
                )
            if source not in copies:
                copies[source] = f"named-{len(copies)}{source.suffix}"
                shutil.copyfile(source, folder / copies[source])
            item.put(position, "file_name", copies[source])


def _ground_variable(model: Document) -> str:
    surfaces = model.all("BuildingSurface:Detailed", "Floor:Detailed", "Wall:Detailed")
    words = {str(value).casefold() for item in surfaces for value in item.fields.values()}
    if "groundfcfactormethod" in words:
        return "Site Simple Factor Model Ground Temperature"
    if "ground" in words or model.all("Floor:GroundContact", "Wall:Underground"):
        return "Site Ground Temperature"
    return ""
