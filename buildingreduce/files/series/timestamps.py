"""Dates and times of day as spreadsheets and loggers write them, in any country."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from buildingreduce.domain.weather.days import month_number

YEAR_IF_NONE = 2001

_CLOCK = re.compile(
    r"(?<![\d:+])(?P<hour>\d{1,5})"
    r"(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m))"
    r"\s*(?P<half>[ap](?=\.?m))?(?:\.?m\.?)?"
    r"\s*(?P<utc>z|utc|gmt)?\s*(?:(?P<east>[-+]\d\d?):?(?P<east_minutes>[0-5]\d)?)?$"
)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?(z?))?")
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th|t)\b|[年月日]")


class Stamp(NamedTuple):
    """One cell: each date that it could mean, by the order of its parts, and the time of day."""

    dates: dict[str, datetime]  # keyed "mdy", "dmy" or "ymd"; "" where it can be read one way only
    clock: timedelta
    zone: timezone | None

    def read(self, order: str) -> datetime | None:
        day = self.dates.get("") or self.dates.get(order)
        return day and (day + self.clock).replace(tzinfo=self.zone)


def parse_stamp(cell: str) -> Stamp | None:
    """None where the cell is no date or time. A time alone gives a stamp without dates."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:100]).lower().split())
    if compact := _COMPACT.fullmatch(text):
        year, month, day, *clock, utc = compact.groups("")
        text = f"{year}-{month}-{day} {':'.join(part or '00' for part in clock)}{utc}"
    found = _CLOCK.search(text)
    date_text = (text[: found.start()] if found else text).strip(" ,")
    dates = _dates(date_text) if date_text else {}
    if (date_text and not dates) or not text:
        return None
    if not found:
        return Stamp(dates, timedelta(), None)
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if (dates and (hour, minute) > (24, 0)) or (found["half"] and not 1 <= hour <= 12):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    second = float((found["second"] or "0").replace(",", "."))
    east = f"{found['east'] or '+0'}"
    minutes = (abs(int(east)) * 60 + int(found["east_minutes"] or 0)) * (-1 if "-" in east else 1)
    if abs(minutes) > 14 * 60:
        return None
    zone = timezone(timedelta(minutes=minutes)) if found["utc"] or found["east"] else None
    return Stamp(dates, timedelta(hours=hour, minutes=minute, seconds=second), zone)


def _dates(text: str) -> dict[str, datetime]:
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _FILLER.sub(" ", text))
    names = [part for part in parts if not part.isascii() or not part.isdigit()]
    if len(parts) not in (2, 3) or len(names) > 1 or ":" in text:
        return {}
    if names:
        first = parts[0] in names
        orders = {"": "mdy" if first else "ymd" if len(parts[0]) == 4 else "dmy"}
    elif len(parts[0]) == 4:
        orders = {"": "ymd"}
    elif len(parts) == 2 and "/" not in text and "-" not in text:
        return {}  # a number, such as 1.5
    elif "." in text:  # nobody writes the month first with dots
        orders = {"": "dmy"}
    else:
        short = len(parts) == 3 and len(parts[2]) <= 2 and len(parts[0]) == 2
        orders = {order: order for order in ("mdy", "dmy", "ymd")[: 2 + short]}
    dates = {key: _date(parts, order) for key, order in orders.items()}
    return {key: day for key, day in dates.items() if day}


def _date(parts: Sequence[str], order: str) -> datetime | None:
    named = dict(zip(order, parts, strict=False))
    try:
        year = int(named.get("y", YEAR_IF_NONE))
        year += 2000 * (year < 100)
        day = datetime(year, month_number(named["m"]) or int(named["m"]), int(named["d"]))
    except (ValueError, KeyError, OverflowError):
        return None
    return day if 1900 <= year <= 2200 else None
