"""Dates and times of day as spreadsheets and loggers write them, in any country."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

from buildingreduce.domain.weather.days import month_number

YEAR_IF_NONE = 2001
FIRST_SHORT_YEAR = 1969  # as in POSIX: "69" is 1969, and "68" is 2068

# Each zone's letters in standard and in daylight saving time, and its standard hours east of UTC.
# Some letters name several zones. That does no harm, since a file's times only need to agree.
_ZONES = (
    ("hst", "hdt", -10), ("akst", "akdt", -9), ("pst", "pdt", -8), ("mst", "mdt", -7),
    ("cst", "cdt", -6), ("est", "edt", -5), ("ast", "adt", -4), ("nst", "ndt", -3.5),
    ("cot", "", -5), ("clt", "clst", -4), ("brt", "brst", -3), ("art", "", -3),
    ("gmt", "bst", 0), ("wet", "west", 0), ("cet", "cest", 1), ("mez", "mesz", 1),
    ("met", "mest", 1), ("wat", "", 1), ("eet", "eest", 2), ("cat", "", 2), ("sast", "", 2),
    ("eat", "", 3), ("msk", "", 3), ("trt", "", 3), ("gst", "", 4), ("pkt", "", 5),
    ("ist", "", 5.5), ("ict", "", 7), ("wib", "", 7), ("sgt", "", 8), ("hkt", "", 8),
    ("myt", "", 8), ("pht", "", 8), ("awst", "", 8), ("jst", "", 9), ("kst", "", 9),
    ("acst", "acdt", 9.5), ("aest", "aedt", 10), ("nzst", "nzdt", 12), ("utc", "", 0),
)  # fmt: skip
_DAYLIGHT = {summer: hours + 1 for _, summer, hours in _ZONES if summer}
_ZONE_HOURS = {standard: hours for standard, _, hours in _ZONES} | _DAYLIGHT
_ZONE_NAME = re.compile(
    r"(?:(?<=\d)|(?<=\d[ap]m)|(?<=\d [ap]m)|(?<=[ap]\.m\.)) ?[(\[]?"
    r"(?:(?P<words>(?:[a-z]{3,} ){1,3}time)|(?P<letters>(?![ap]m)[a-z]{3,4}))"
    r"[)\]]?(?P<year> \d{4}|)$"
)
# After an offset, a place adds nothing: "-05:00 New_York", "-05:00[America/New_York]".
_PLACE = re.compile(r"(?<=[-+]\d\d:\d\d)(?: ?\[[\w/]+\]| [a-z]+[a-z_/]{4,})$")
_YEAR_LAST = re.compile(r"^(.*[a-z].*) (\d\d?:[\d:]+(?: [ap]m)?) (\d{4})$")  # as `date` prints it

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
    daylight: bool = False  # its letters name daylight saving time, an hour ahead of standard

    def read(self, order: str) -> datetime | None:
        """The moment as the cell shows it, with its zone."""
        day = self.dates.get("") or self.dates.get(order)
        return day and (day + self.clock).replace(tzinfo=self.zone)


def parse_stamp(cell: str) -> Stamp | None:
    """None where the cell is no date or time. A time alone gives a stamp without dates."""
    text = " ".join(unicodedata.normalize("NFKC", cell[:100]).lower().split())
    if compact := _COMPACT.fullmatch(text):
        year, month, day, *clock, utc = compact.groups("")
        text = f"{year}-{month}-{day} {':'.join(part or '00' for part in clock)}{utc}"
    text, letters = _without_letters(text)
    found = _CLOCK.search(text)
    date_text = (text[: found.start()] if found else text).strip(" ,")
    dates = _dates(date_text) if date_text else {}
    if (date_text and not dates) or not text:
        return None
    if not found:
        return Stamp(dates, timedelta(), None)
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    if (dates and (hour, minute) > (24, 0)) or (found["half"] and not 0 <= hour <= 12):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    second = float((found["second"] or "0").replace(",", "."))
    clock_time = timedelta(hours=hour, minutes=minute, seconds=second)
    if found["east"]:
        minutes = abs(int(found["east"])) * 60 + int(found["east_minutes"] or 0)
        hours = minutes / (-60 if "-" in found["east"] else 60)
    elif found["utc"] or letters:
        hours = _ZONE_HOURS.get(letters, 0)
    else:
        return Stamp(dates, clock_time, None)
    if abs(hours) > 14:
        return None
    return Stamp(dates, clock_time, timezone(timedelta(hours=hours)), letters in _DAYLIGHT)


def _without_letters(text: str) -> tuple[str, str]:
    """The text without the name of its time zone, and that name's letters: "est", or none."""
    text, letters = _PLACE.sub("", text), ""
    if found := _ZONE_NAME.search(text):
        name = found["letters"] or "".join(word[0] for word in found["words"].split())
        if name in _ZONE_HOURS:
            text, letters = text[: found.start()] + found["year"], name
    return _YEAR_LAST.sub(r"\1 \3 \2", text), letters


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
        year = year if year >= 100 else FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
        day = datetime(year, month_number(named["m"]) or int(named["m"]), int(named["d"]))
    except (ValueError, KeyError, OverflowError):
        return None
    return day if 1900 <= year <= 2200 else None
