"""Names as C, Modelica and XML can hold them."""

import re
import unicodedata
from pathlib import Path

UNITS = {"W": "W", "°C": "degC"}  # as FMI and Modelica spell them
# Modelica's keywords and built-in names. A model of such a name would hide or break them.
RESERVED = frozenset(
    """algorithm and annotation block break class connect connector constant constrainedby der
    discrete each else elseif elsewhen encapsulated end enumeration equation expandable extends
    external false final flow for function if import impure in initial inner input loop model not
    operator or outer output package parameter partial protected public pure record redeclare
    replaceable return stream then time true type when while within
    Boolean Clock Complex Integer Modelica ModelicaServices Real StateSelect String""".split()  # noqa: SIM905
)
LONGEST = 48  # leaves room for a prefix and a number within MATLAB's 63
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each line break or control character."""
    return _UNPRINTABLE.sub(" ", text)


def ascii_word(text: str) -> str:
    """Letters without their accents, digits and underscores: "Büro 1.01" gives "Buro_1_01"."""
    letters = unicodedata.normalize("NFKD", re.sub(r"^-(?=\d)", "minus", text).replace("ß", "ss"))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain)[:LONGEST].strip("_")


def model_identifier(path: Path) -> str:
    """The file's stem, where it can name a Modelica class and a library. Otherwise, one near it."""
    word = path.stem if re.fullmatch(r"\w+", path.stem, re.ASCII) else ascii_word(path.stem)
    if not word[:1].isalpha():
        return f"Building_{word}".rstrip("_")
    if word in RESERVED:
        return word.title() if word.islower() else f"{word}_"
    return word
