"""Bringing the times of all points to one standard time, without daylight saving."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from buildingreduce.domain.arrays import BoolArray, FloatArray
from buildingreduce.domain.constants import DAY, HOUR
from buildingreduce.domain.errors import InputError, argument, did_you_mean, listed
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.logs.points import Piece, when
from buildingreduce.files.logs.times import EPOCH

CHANGE_MONTHS = (3, 4, 9, 10, 11)  # in which clocks change, early on a Sunday
QUARTER = 900  # s: no clock changes between quarter hours


def time_zone(name: str) -> ZoneInfo:
    known = available_timezones()
    if not isinstance(name, str) or name not in known:
        raise InputError(
            f'"{name}" is not a time zone. Name one such as America/Chicago, Europe/Berlin or UTC.'
            + did_you_mean(str(name), known)
        )
    return ZoneInfo(name)


def standard_times(
    pieces: Sequence[Piece],
    zone: ZoneInfo | None,
    own_zones: Mapping[Piece, ZoneInfo],
    site_offset: float | None,
    notes: list[Note],
) -> dict[Piece, FloatArray]:
    """Each piece's times [s since 1970] in the building's standard time.

    A time without an offset is on the clock of its piece's own zone, or else of the building's
    `zone`. Without that, `site_offset` [s] or the files' own offsets give the standard time.
    """
    offsets = {piece: _offsets(piece, own_zones.get(piece, zone)) for piece in pieces}
    local = [piece for piece in pieces if np.isnan(offsets[piece]).any()]
    if len(local) == len(pieces):
        return _without_changes(pieces, notes)
    zoned = [piece for piece in pieces if len(piece.values) and not np.isnan(offsets[piece]).all()]
    if not zoned:
        return _without_changes(pieces, notes)
    if local:
        raise InputError(
            f"The times of {listed([zoned[0].name])} have a time zone, but those of "
            f"{listed([local[0].name])} in {local[0].file} have none. Give the building's with "
            f"{argument('time_zone', 'Europe/Berlin')}."
        )
    standard = _standard_offset(zoned, offsets, zone, site_offset, notes)
    return {piece: piece.times.shown - offsets[piece] + standard for piece in pieces}


def _standard_offset(
    pieces: list[Piece],
    offsets: Mapping[Piece, FloatArray],
    zone: ZoneInfo | None,
    site_offset: float | None,
    notes: list[Note],
) -> float:
    given = np.concatenate([offsets[piece] - HOUR * piece.times.daylight for piece in pieces])
    found = set(np.unique(given).tolist())
    if zone:
        moment = datetime.fromtimestamp(pieces[0].times.shown[0], UTC).astimezone(zone)
        year = [moment.replace(month=month, day=1).utcoffset() for month in (1, 7)]
        standard = min(offset or timedelta() for offset in year).total_seconds()
    elif site_offset is not None:
        standard = site_offset
    else:  # UTC beside a local time is a server's clock; London's winter is beside +01:00
        standard = min(found if found <= {0, HOUR} else found - {0})
    sign, (hours, rest) = "-" if standard < 0 else "+", divmod(round(abs(standard)), 3600)
    text = f"The log's times are given in standard time, UTC{sign}{hours:02}:{rest // 60:02}."
    if not standard and not zone and site_offset is None:
        text += f" If the building is elsewhere, give its {argument('time_zone')}."
    notes.append(Note("log-time-zone", text))
    return standard


def _offsets(piece: Piece, zone: ZoneInfo | None) -> FloatArray:
    if zone is None:
        return piece.times.offset
    quarters, which = np.unique(piece.times.shown // QUARTER, return_inverse=True)
    moments = [EPOCH + timedelta(seconds=QUARTER * quarter) for quarter in quarters.tolist()]
    first, second = (
        np.array([zone.utcoffset(m.replace(fold=fold)) for m in moments], "timedelta64[s]")
        for fold in (0, 1)
    )
    found = np.where(_second_pass(piece.times.shown), second[which], first[which]).astype(float)
    return np.where(np.isnan(piece.times.offset), found, piece.times.offset)


def _second_pass(shown: FloatArray) -> BoolArray:
    """The rows whose time the clock has shown before, as it does in the hour that it goes back."""
    if len(shown) and shown[0] > shown[-1]:  # the newest row comes first
        return _second_pass(shown[::-1])[::-1]
    return shown <= np.maximum.accumulate(np.append(-np.inf, shown))[:-1]


def _without_changes(pieces: Sequence[Piece], notes: list[Note]) -> dict[Piece, FloatArray]:
    """For times without a zone, take out any daylight saving that the rows themselves show."""
    changes: dict[float, tuple[float, bool]] = {}
    for piece in pieces:
        for moment, forward in _changes(piece.times.shown):
            changes.setdefault(moment // DAY, (moment, forward))
    ordered = [changes[day] for day in sorted(changes)]
    for moment, forward in ordered:
        text = (
            f"The clocks seem to go {'forward' if forward else 'back'} at {when(moment)}, so the "
            "times in daylight saving are moved back an hour, to standard time. To be sure of "
            f"this, give the {argument('time_zone')}."
        )
        notes.append(warning("log-clock-change", text))
    times = {}
    for piece in pieces:
        shown, again = piece.times.shown, _second_pass(piece.times.shown)
        daylight = np.full(len(shown), bool(ordered) and not ordered[0][1])
        for moment, forward in ordered:
            daylight[(shown >= moment) | (again & (shown >= moment - HOUR))] = forward
        times[piece] = shown - HOUR * daylight
    return times


def _changes(shown: FloatArray) -> list[tuple[float, bool]]:
    """When the clocks change, as the hour that they leave, and whether they go forward."""
    if len(shown) < 3:
        return []
    shown = shown[::-1] if shown[0] > shown[-1] else shown
    steps = np.diff(shown)
    usual = float(np.median(steps))
    if not 0 < usual <= HOUR:
        return []
    even = (abs(steps - usual) <= 0.1 * usual).mean() > 0.95
    skipped = even & (abs(steps - usual - HOUR) <= 0.1 * usual)
    repeated = (steps > -HOUR) & ((steps < 0) | ((steps == 0) & (usual == HOUR)))
    found = []
    for i in np.flatnonzero(skipped | repeated).tolist():
        moment = (shown[i] // HOUR + 1) * HOUR
        day = EPOCH + timedelta(seconds=moment)
        whole_hour = shown[i + 1] >= moment + HOUR or not skipped[i]
        if day.weekday() == 6 and day.month in CHANGE_MONTHS and 1 <= day.hour <= 4 and whole_hour:
            found.append((float(moment), bool(skipped[i])))
    return found
