"""Making a floorplan's history from a record, with its operation where the record is silent."""

from dataclasses import replace
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError, argument, listed
from buildingreduce.domain.logs.members import Members
from buildingreduce.domain.logs.record import SUN, Channel, Record, interval_means
from buildingreduce.domain.notes import Note, warning
from buildingreduce.domain.operation.conditions import Conditions, own_ground, with_weather
from buildingreduce.domain.room import APERTURES, aperture_weights
from buildingreduce.domain.signals import WEATHER_SIGNALS, Signal
from buildingreduce.domain.weather.data import WeatherData
from buildingreduce.simulation.validate.gaps import filled
from buildingreduce.simulation.validate.history import History
from buildingreduce.simulation.validate.logged_weather import logged_weather
from buildingreduce.simulation.validate.matching import Matches, match
from buildingreduce.simulation.validate.measured import measured_outputs
from buildingreduce.simulation.validate.timing import timing_notes

OTHER_WEATHER = 2.0  # K RMS between the logged and the weather's outdoor temperature


def bind(record: Record, building: Building, members: Members, *, every: bool = False) -> History:
    """The history from the first step that has a temperature and its inputs, to the last input.

    With `every`, a channel that names nothing in the floorplan is a fault.
    """
    matches = match(record, building, members, every=every)
    history = _Binder(record, building, members, matches).history()
    read = ~np.isnan(history.measured[:, history.outputs.share > 0]).all(axis=1)
    usable = np.flatnonzero(read & ~history.guessed)
    if len(usable) < 2:
        raise InputError(
            f"{record.label} has no time at which a room's temperature, the heat and the weather "
            "are all known. Check that its points cover the same days."
        )
    history = history.cut(usable[0], np.flatnonzero(~history.guessed)[-1] + 1)
    notes = (*record.notes, *history.notes, *timing_notes(history, building))
    return replace(history, notes=tuple(dict.fromkeys(notes)))


def operation_gains(building: Building, history: History) -> FloatArray:
    """Steps by rooms: the gains of the building's operation, without its apertures [W]."""
    building = with_weather(building, history.climate) if history.climate else building
    return _Hourly(building, history.begin, history.step, len(history)).gains()


class _Hourly:
    """The hourly conditions of an operated building, as means over a record's steps."""

    def __init__(self, building: Building, begin: datetime, step: float, count: int) -> None:
        lead = begin.hour * HOUR + begin.minute * 60 + begin.second
        self.edges = lead + step * np.arange(count + 1)
        unlit = replace(building, **dict.fromkeys(APERTURES, ()))  # type: ignore[arg-type]
        self.conditions = Conditions(unlit, begin.date(), int(np.ceil(self.edges[-1] / DAY)))

    def means(self, hourly: FloatArray) -> FloatArray:
        return interval_means(HOUR * np.arange(len(hourly) + 1.0), hourly, self.edges)

    def gains(self) -> FloatArray:
        return np.column_stack([self.means(room) for room in self.conditions.gains.T])


class _Binder:
    def __init__(
        self, record: Record, building: Building, members: Members, matches: Matches
    ) -> None:
        self.record, self.building, self.members, self.matches = record, building, members, matches
        self.begin = record.first - timedelta(seconds=record.step)
        self.guessed = np.zeros(len(record), bool)
        self.gappy: dict[str, None] = {}
        self.notes: list[Note] = []

    def history(self) -> History:
        building, record = self.building, self.record
        outputs, measured = measured_outputs(building, self.members, self.matches, self.notes)
        heaters = np.zeros((len(record), len(building.heaters)))
        heat = np.zeros((len(record), len(building.rooms)))
        for table, role in ((heaters, "heater"), (heat, "heat")):
            for meaning, channel in self.matches.of(role):  # type: ignore[arg-type]
                table[:, meaning.place] += self._input(channel)
        gains, logged_gains = self._gains()
        weather = np.column_stack([self._boundary(signal) for signal in WEATHER_SIGNALS])
        sun = self._sun()
        climate = self.climate if len(logged_gains) < len(building.rooms) else None
        self._note_omissions()
        return History(
            begin=self.begin,
            step=record.step,
            averaged=record.averaged,
            heaters=heaters,
            heat=heat,
            gains=gains,
            weather=weather,
            sun=sun,
            guessed=self.guessed,
            measured=measured,
            outputs=outputs,
            logged_gains=logged_gains,
            climate=climate,
            notes=tuple(self.notes),
        )

    @cached_property
    def hourly(self) -> _Hourly:
        building = with_weather(self.building, self.climate) if self.climate else self.building
        return _Hourly(building, self.begin, self.record.step, len(self.record))

    def _input(self, channel: Channel) -> FloatArray:
        """A channel's mean over the step that ends at each row."""
        if np.isnan(channel.values).all():
            raise InputError(
                f'{self.record.label}: "{channel.name}" has no usable value. Fill it in, or leave '
                "the point out."
            )
        values, guessed = filled(channel.values, channel.kind, self.record.step)
        if not self.record.averaged:
            before = np.append(values[0], values[:-1])
            values = (values + before) / 2 if channel.kind == "temperature" else before
            guessed = np.append(guessed[0], guessed[:-1])
        if guessed.any():
            self.guessed |= guessed
            self.gappy[channel.name] = None
        return values

    def _gains(self) -> tuple[FloatArray, frozenset[int]]:
        building = self.building
        gains = np.zeros((len(self.record), len(building.rooms)))
        named: dict[int, set[str]] = {}
        for meaning, channel in self.matches.of("gain"):
            gains[:, meaning.place] += self._input(channel)
            named.setdefault(meaning.place, set()).add(meaning.name)
        whole = self._whole_gains(named) if building.is_operated else frozenset()
        if building.is_operated and len(whole) < len(building.rooms):
            rest = [room for room in range(len(building.rooms)) if room not in whole]
            gains[:, rest] = self.hourly.gains()[:, rest]
        shares = building.gains.matrix(len(building.rooms))
        for meaning, channel in self.matches.of("port gain"):
            gains += np.outer(self._input(channel), shares[:, [meaning.place]].toarray())
        return gains, whole

    def _whole_gains(self, named: dict[int, set[str]]) -> frozenset[int]:
        """The rooms for which the record has the gain of the room, or of all that it merges."""
        rooms, whole = self.building.rooms, set()
        for room, names in named.items():
            merged = {row.room for row in self.members.rows if row.cluster == rooms[room]}
            if names >= merged or names - merged:
                whole.add(room)
        if used := [rooms[room] for room in sorted(whole)]:
            text = f"The log's gains take the place of the operation's in {listed(used)}."
            self.notes.append(Note("gains-from-log", text, used))
        if partial := [rooms[room] for room in named if room not in whole]:
            text = (
                f"The log has gains for only some of the rooms in {listed(partial)}, so the "
                "operation's gains are used there instead."
            )
            self.notes.append(warning("gains-partly-logged", text, partial))
        return frozenset(whole)

    @cached_property
    def climate(self) -> WeatherData | None:
        """The logged weather, if it is not the floorplan's."""
        outdoor, sun = self.matches.weather("outdoor"), self.matches.weather(SUN)
        operation, step = self.building.operation, self.record.step
        if outdoor is None or not (operation and operation.weather):
            return None
        logged, typical = (
            self._input(outdoor),
            _Hourly(self.building, self.begin, step, len(self.record)),
        )
        apart = np.sqrt(np.mean((logged - typical.means(typical.conditions.outdoor)) ** 2))
        if apart <= OTHER_WEATHER:
            return None
        text = f"The log's outdoor temperature is {apart:.1f} K RMS from the floorplan's weather"
        if sun is None:
            text += (
                ", whose sun is therefore not that of the logged days. Add the global horizontal "
                f'irradiance as "sun [W/m^2]", or give those days\' {argument("weather")}.'
            )
        else:
            text += ", so the gains follow the logged temperature and sun, and that weather's wind."
        self.notes.append(Note("other-weather", text, warning=sun is None))
        light = None if sun is None else np.maximum(self._input(sun), 0)
        return logged_weather(operation.weather, self.begin, step, logged, light)

    def _boundary(self, signal: Signal) -> FloatArray:
        building, count = self.building, len(self.record)
        if (channel := self.matches.weather(signal.name)) is not None:
            return self._input(channel)
        if not building.weather_paths[WEATHER_SIGNALS.index(signal)].any():
            return np.zeros(count)
        lacks = f"The log has no {signal.name} temperature, so"
        if building.is_operated:
            text = f"{lacks} that of the floorplan and its weather is used."
            self.notes.append(Note(f"{signal.name}-from-floorplan", text))
            return self.hourly.means(
                self.hourly.conditions.boundaries[:, WEATHER_SIGNALS.index(signal)]
            )
        if own := own_ground(building, self.begin, self.record.step * (np.arange(count) + 0.5)):
            self.notes.append(own[1])
            return own[0]
        if (outdoor := self.matches.weather("outdoor")) is None:
            raise InputError(f'{self.record.label} needs a column "{signal.name} [°C]". Add it.')
        mean = float(np.nanmean(outdoor.values))
        text = (
            f"{lacks} it is taken as the log's mean outdoor temperature, {mean:.1f} °C "
            f'({mean * 1.8 + 32:.1f} °F). Add a column "{signal.name}" if you know better.'
        )
        self.notes.append(warning(f"{signal.name}-at-mean", text))
        return np.full(count, mean)

    def _sun(self) -> FloatArray:
        building, count = self.building, len(self.record)
        lit = any(getattr(building, name).any() for name in APERTURES)
        if (channel := self.matches.weather(SUN)) is not None:
            sun = np.maximum(self._input(channel), 0)
        elif lit and building.is_operated:
            sun = self.hourly.means(self.hourly.conditions.sun)
        else:
            sun = np.zeros(count)
            if lit:
                text = (
                    "The floorplan has solar apertures, but the log has no sun, so they take in "
                    'nothing. Add the global horizontal irradiance as "sun [W/m^2]".'
                )
                self.notes.append(warning("no-sun", text))
        lead = self.begin.hour * HOUR + self.begin.minute * 60
        weights = aperture_weights((lead + self.record.step * (np.arange(count) + 0.5)) / HOUR % 24)
        return np.column_stack([sun * weights[name] for name in APERTURES])

    def _note_omissions(self) -> None:
        matches, notes = self.matches, self.notes
        if matches.unused:
            text = (
                "These points are not used, since they have no known unit or name nothing in the "
                f"floorplan: {listed(matches.unused, 10)}."
            )
            notes.append(warning("points-unused", text, matches.unused))
        if not matches.has("heater", "heat"):
            notes.append(warning("no-heat", "The log has no heat, so the building floats freely."))
        # Heat by room makes the floorplan's heaters needless.
        wanted = {"port gain": self.building.gains, "heater": self.building.heaters}
        logged = {(meaning.role, meaning.name) for meaning in matches.found}
        absent = [
            name
            for role, ports in wanted.items()
            for name in ports.names
            if (role, name) not in logged and not (role == "heater" and matches.has("heat"))
        ]
        if absent and matches.has("heater", "heat"):
            text = (
                f"The log lacks these heaters and gains, which are taken as off: {listed(absent)}."
            )
            notes.append(warning("inputs-absent", text, absent))
        if self.gappy:
            hours = self.guessed.sum() * self.record.step / HOUR
            text = (
                f"Gaps in {listed(list(self.gappy))} leave {hours:,.0f} "
                "hours without all inputs. They are filled from the days around them. Neither "
                "they nor as long again after each, up to a day, are scored."
            )
            notes.append(warning("input-gaps", text, self.gappy))
