"""A model file's text, in whichever encoding it was saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from buildingreduce.domain.faults import InputError
from buildingreduce.files.grid import read_bytes
from buildingreduce.files.importers.notes import Notes

OTHER_KIND = "{} is not an IDF, epJSON or gbXML file. Export the model in one of those formats."
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_source(path: Path, notes: Notes) -> str:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the IDF, epJSON or gbXML file itself.")
    data = read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(OTHER_KIND.format(path) + " If this archive holds one, unpack it first.")
    text = _decode(data, str(path), notes).lstrip("\ufeff")
    if "\0" in text.rstrip("\0\r\n"):
        raise InputError(OTHER_KIND.format(path))
    return text


def _decode(data: bytes, file: str, notes: Notes) -> str:
    if encoding := _wide_encoding(data):
        try:
            return data.decode(encoding)
        except UnicodeError:
            raise InputError(f"{file} is damaged or cut short. Save or copy it again.") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    # Exporters often declare one encoding and write UTF-8, which other text is never mistaken for.
    with suppress(UnicodeError):
        return data.decode()
    if (declared := DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        with suppress(UnicodeError, LookupError):
            return data.decode(declared[1].decode())
    if not data.lstrip().startswith((b"<", b"{")):
        with suppress(UnicodeError):  # an old IDF file, with degree signs in its comments alone
            return re.sub(rb"![^\r\n]*", b"!", data).decode()
    notes.add("assumed", "Text that is not UTF-8: Windows-1252, so check accents in names", file)
    return data.decode("cp1252", "replace")


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark or by the zero bytes of its first characters."""
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high in (("utf-16-le", data[1:8:2]), ("utf-16-be", data[0:8:2])):
        if high == bytes(4):
            return encoding
    return None
