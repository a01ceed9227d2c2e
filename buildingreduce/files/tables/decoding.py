"""Turning a file's bytes into text, whichever way it was saved.

Unicode shows itself. A code page does not, so it is told from the words, and the user is told which
one was taken. Digits and separators are the same in all of them: only names can come out wrong.
"""

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import filterfalse, islice, pairwise
from pathlib import Path

from buildingreduce.domain.errors import InputError
from buildingreduce.domain.notes import Note, warning
from buildingreduce.files.tables.findings import quoted
from buildingreduce.files.tables.grid import OLE_SIGNATURE, read_bytes

CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GBK)",
    "cp949": "Korean (Windows-949)",
    "big5hkscs": "Traditional Chinese (Big5)",
    "mac-roman": "Western European (Macintosh)",
    "cp850": "Western European (MS-DOS)",
}
RESAVE = "save the file as CSV UTF-8"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES, _SAMPLE_CELLS = 500_000, 400
_CELL = re.compile(rb'[^,;\t\r\n"]+')
_UNIT_SIGNS = re.compile("[°º] ?[CFK]|(?<=[mt])[²³]|[·\xa0℃℉㎡]")
_DEGREES = re.compile("°[CF]|[℃℉]")
# Letters of the languages that Windows-1252 serves.
_WESTERN = ("äöüßé", "àâçéèêëîïôûùœ", "áéíóúñü", "ãõáàâçéêíóôú", "åäöé", "æøåé", "àèéìòù")
_ACCENT = re.compile("[^\x00-\x7f–—‘’“”ºª°²·\xa0]")
# Latin accents stand among plain letters, and other scripts come in runs.
_RUN = re.compile(rb"[\x80-\xff]{5}|(?<![A-Za-z\x80-\xff])[\x80-\xff]{2,}(?![A-Za-z\x80-\xff])")
_PRIOR = {"cp1257": 0.5, "cp1258": 0.5}  # rarer than the pages that they resemble
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1258", "mac-roman", "cp850")
# The everyday characters of pages whose rare ones match almost any pair of bytes.
_EVERYDAY = {"cp949": "euc-kr", "gb18030": "gb2312"}
_STRAY = re.compile("[\udc80-\udcff]")


def decode(data: bytes, label: str, warnings: list[Note], beside: Sequence[Path] = ()) -> str:
    """The file's text. The files `beside` it have the same names, and so the same code page."""
    text = _as_unicode(data, label)
    if text is None:
        text = _as_code_page(data.removeprefix(codecs.BOM_UTF8), label, warnings, beside)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # old programs end a file with Ctrl-Z
    if "\0" in text:
        line = len((text[: text.index("\0")] + ".").splitlines())
        raise InputError(
            f"{label}, row {line}: this is not text, or the file is damaged. Open it in a "
            f"spreadsheet and {RESAVE}."
        )
    return text


def _as_unicode(data: bytes, label: str) -> str | None:
    if data.startswith(OLE_SIGNATURE):
        raise InputError(
            f"{label} is a workbook, and not text. Open it in a spreadsheet and {RESAVE}."
        )
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and abs(even - odd) > len(data[:400]) / 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeError:
        if encoding == "utf-8":
            return None
        raise InputError(
            f"{label} is damaged or cut short. Export it again, or {RESAVE}."
        ) from None


def _as_code_page(data: bytes, label: str, warnings: list[Note], beside: Sequence[Path]) -> str:
    if b"\0" in data:
        return data.decode("latin-1")  # for the caller to refuse
    own = _unusual_cells(data)
    if _is_mostly_utf8(own):
        page = "cp1252"  # UTF-8, to which another program has added
        text = _with_strays(data)
        cells = (_with_strays(cell) for cell in own if _decoded(cell, "utf-8") is None)
    else:
        texts = ((page, _decoded(data, page)) for page in _likely_pages(own, beside))
        page, text = next((page, text) for page, text in texts if text is not None)
        cells = (cell.decode(page, "replace") for cell in own)
    if _is_plain(text):
        return text
    example = next((cell for cell in cells if not _is_plain(cell)), "")
    doubt = (
        f"{label} is not in Unicode. It is read as {CODE_PAGES[page]} text"
        f"{f', which gives {quoted(example)}' if example else ''}. If names look wrong, {RESAVE}."
    )
    warnings.append(warning("code-page", doubt))
    return text


def _is_mostly_utf8(cells: list[bytes]) -> bool:
    """A code page's bytes are valid UTF-8 here and there by chance, but seldom for long."""
    whole = sum(_decoded(cell, "utf-8") is not None for cell in cells)
    text = b" ".join(cells).decode("utf-8", "surrogateescape")
    unusual = sum(not sign.isascii() for sign in text)
    return 2 * whole >= len(cells) or unusual >= 4 * len(_STRAY.findall(text))


def _with_strays(data: bytes) -> str:
    return _STRAY.sub(
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _unusual_cells(data: bytes) -> list[bytes]:
    """Some of the cells that are not plain ASCII."""
    lines = filterfalse(bytes.isascii, data.splitlines())
    found = (match[0].strip() for line in lines for match in _CELL.finditer(line))
    cells = filterfalse(bytes.isascii, found)
    return list(dict.fromkeys(islice(cells, _SAMPLE_CELLS)))


def _likely_pages(own: list[bytes], beside: Sequence[Path]) -> Iterator[str]:
    """Code pages, likeliest first. Some of them can decode any bytes."""
    cells, in_unicode = dict.fromkeys(_neighbours_cells(beside)), set()
    for cell in list(cells):
        if (name := _decoded(cell, "utf-8")) is not None:
            in_unicode.add(name)
            del cells[cell]
    sample = list(cells | dict.fromkeys(own))
    agreeing = {
        page: sum(_decoded(cell, page) in in_unicode for cell in own) for page in CODE_PAGES
    }
    if best := max(agreeing.values()):
        yield from (page for page in CODE_PAGES if agreeing[page] == best)
    words = b" ".join(cell for cell in sample if not _is_plain(cell.decode("latin-1")))
    for page in CODE_PAGES:
        text = _decoded(words, page)
        if text is not None and _is_plain(text) and (not text or _DEGREES.search(text)):
            yield page
    odds = _odds(words)
    yield from sorted(odds, key=lambda page: -odds[page])


def _is_plain(text: str) -> bool:
    """Whether the text is ASCII but for the signs in units."""
    lines = filterfalse(str.isascii, text.split("\n"))
    return all(_UNIT_SIGNS.sub("", line).isascii() for line in lines)


def _odds(words: bytes) -> dict[str, float]:
    """How likely each code page is, on no fixed scale."""
    import chardet

    guesses = chardet.detect_all(
        words, ignore_threshold=True, include_encodings=list(CODE_PAGES), compat_names=False
    )
    found = {codecs.lookup(g["encoding"]).name: g["confidence"] for g in guesses if g["encoding"]}
    odds = {page: (found.get(page, 0) + 0.01) * _PRIOR.get(page, 1) for page in CODE_PAGES}
    # A few names are little for chardet to go by, so the look of the words counts too.
    text = _decoded(words, "cp1252") or ""
    accents = set(_ACCENT.findall(text.lower()))
    unlikely = [page for page, usual in _EVERYDAY.items() if _decoded(words, usual) is None]
    unlikely += [page for page in CODE_PAGES if _has_inner_capital(_decoded(words, page) or "")]
    if _RUN.search(words):
        unlikely += _LATIN
    elif text and accents.issubset("".join(_WESTERN)):
        unlikely += [page for page in CODE_PAGES if page not in _LATIN]
        odds["cp1252"] *= 2 if any(map(accents.issubset, _WESTERN)) else 1
    return {page: odds[page] / (100 if page in unlikely else 1) for page in odds}


def _has_inner_capital(text: str) -> bool:
    return any(a.islower() and b.isupper() and min(a, b) > "\x7f" for a, b in pairwise(text))


def _neighbours_cells(paths: Iterable[Path]) -> Iterator[bytes]:
    for path in paths:
        with suppress(InputError):  # a file's own reading reports its faults
            data = read_bytes(path)
            if data.startswith(tuple(mark for mark, _ in _MARKS)):
                data = (_as_unicode(data, path.name) or "").encode()
            if b"\0" not in data[:_SAMPLE_BYTES]:
                yield from _unusual_cells(data[:_SAMPLE_BYTES].removeprefix(codecs.BOM_UTF8))
