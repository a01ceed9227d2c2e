"""A model's holidays and daylight saving time."""

from collections.abc import Iterator
from contextlib import suppress

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.operation.dates import SpecialPeriod
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.operation.days import date_rule

SAVING = "RunPeriodControl:DaylightSavingTime"


def read_calendar(
    model: Model, weather: WeatherData | None, notes: Notes
) -> tuple[SpecialPeriod, ...]:
    """As in EnergyPlus, the model's own apply whatever its run period says of the weather's."""
    periods = []
    for entry in model.all(SAVING)[:1]:
        with model.tolerating():
            periods.append(_saving(entry, entry.text("start_date"), entry.text("end_date")))
    for entry in model.all("RunPeriodControl:SpecialDays"):
        if entry.word("special_day_type") not in ("", "holiday"):
            what = "Design days and custom days: they keep their weekday's schedules"
            notes.add("not modelled", what, entry.name, code="custom-days")
            continue
        with model.tolerating():
            start = date_rule(entry, entry.text("start_date"))
            days = min(entry.count("duration"), 366)
            periods.append(SpecialPeriod(kind="holiday", name=entry.name, start=start, days=days))
    run = model.one("RunPeriod")
    if run.word("apply_weekend_holiday_rule") == "yes":
        what = "Holidays that move from a weekend to the Monday: they stay on their dates"
        notes.add("not modelled", what, run.name or run.type, code="weekend-holidays")
    if weather is not None:
        wanted = {
            "holiday": run.word("use_weather_file_holidays_and_special_days") != "no",
            "daylight saving": run.word("use_weather_file_daylight_saving_period") != "no"
            and not model.all(SAVING),
        }
        periods += [period for period in _of_weather(weather) if wanted[period.kind]]
    return tuple(periods)


def _saving(entry: Entry, start: str, end: str) -> SpecialPeriod:
    first, last = date_rule(entry, start), date_rule(entry, end)
    return SpecialPeriod(kind="daylight saving", start=first, end=last)


def _of_weather(weather: WeatherData) -> Iterator[SpecialPeriod]:
    """Those in the EPW header, where 0 stands for no date."""
    header = (line for line in weather.text.split("\n", 8)[:8] if line.upper().startswith("HOLI"))
    fields = next(header, "").split(",")
    entry = Entry("HOLIDAYS/DAYLIGHT SAVINGS", "", weather.source)
    if len(fields) >= 4:
        with suppress(InputError):
            yield _saving(entry, *fields[2:4])
    for name, day in zip(fields[5::2], fields[6::2], strict=False):
        with suppress(InputError):
            yield SpecialPeriod(kind="holiday", name=name.strip(), start=date_rule(entry, day))
