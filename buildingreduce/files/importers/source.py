"""A model file's text, in whichever encoding it was saved."""

import re
from contextlib import suppress
from pathlib import Path

from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note
from buildingreduce.files.tables.decoding import RESAVE, decode
from buildingreduce.files.tables.grid import read_bytes

OTHER_KIND = "{} is not an IDF, epJSON or gbXML file. Export the model in one of those formats."
DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)


def read_source(path: Path, notes: Notes) -> str:
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device. Give the model's file itself.")
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(OTHER_KIND.format(path) + " If this archive holds one, unpack it first.")
    if b"\0" not in data and (text := _without_guessing(data)) is not None:
        return text
    warnings: list[Note] = []
    try:
        text = decode(data, path.name, warnings)
    except InputError:
        raise InputError(
            OTHER_KIND.format(path) + " If it is one, it is damaged or cut short."
        ) from None
    remarks = (warning.replace(RESAVE, "save the file as UTF-8") for warning in warnings)
    notes.add("assumed", "The encoding of the text", *remarks, code="encoding")
    return text


def _without_guessing(data: bytes) -> str | None:
    # Exporters often declare one encoding and write UTF-8, which other text is not mistaken for.
    with suppress(UnicodeError):
        return data.decode("utf-8-sig")
    with suppress(UnicodeError, LookupError):
        if declared := DECLARED.match(data):
            return data.decode(declared[1].decode())
        if not data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")):
            # An old IDF file has degree signs in its comments alone.
            return re.sub(rb"![^\r\n]*", b"!", data).decode("utf-8-sig")
    return None
