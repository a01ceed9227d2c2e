"""Turning a file's bytes into text, whichever way it was saved."""

import codecs

from buildingreduce.domain.faults import InputError


def decode(data: bytes, label: str, warnings: list[str], beside: object = ()) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        try:
            return data.decode("cp1252")
        except UnicodeError:
            raise InputError(f"{label} is not text. Save it as CSV UTF-8.") from None
