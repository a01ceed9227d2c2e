"""gbXML text as a tree of elements, within limits that keep time and memory bounded."""

import gc
from contextlib import suppress
from xml.etree.ElementTree import Element, ParseError, XMLParser

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from buildingreduce.domain.errors import InputError

MAX_DEPTH = 100  # the schema needs about ten levels
MAX_ELEMENTS = 6_000_000
MAX_ATTRIBUTES = 3_000_000
PIECE = 100_000  # characters
MAX_PROLOG = 10 * PIECE


def parse(text: str, file: str) -> Element:
    """The root, with the namespaces taken off all tags."""
    text = text.lstrip().rstrip("\x1a\0 \t\r\n")
    try:
        _check_start(text, file)
        _check_size(text, file)
        root = _tree(text)
    except ParseError as error:
        raise InputError(
            f"{file} is not whole, valid XML ({error}). If it is cut short, export it again."
        ) from None
    _strip_namespaces(root, file)
    if root.tag.casefold() != "gbxml":
        raise InputError(
            f"{file} is XML, but its root is <{root.tag}> and not <gbXML>. Give an IDF, epJSON or "
            "gbXML file."
        )
    return root


class _Depth:
    """A parser's target that only follows how deep the elements go."""

    now = deepest = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.now += 1
        self.deepest = max(self.deepest, self.now)

    def end(self, tag: str) -> None:
        self.now -= 1


def _check_start(text: str, file: str) -> None:
    """Declarations stand before the root. After defusedxml has seen those, any parser is safe."""
    depth = _Depth()
    parser = DefusedXMLParser(target=depth)
    with suppress(DefusedXmlException):
        for end in range(PIECE, MAX_PROLOG + 1, PIECE):
            parser.feed(text[end - PIECE : end])
            if depth.deepest > MAX_DEPTH:
                raise _too_deep(file)
            if depth.deepest or end >= len(text):
                if "<!ATTLIST" in text[:end]:  # it would add attributes to every element
                    break
                return
    raise InputError(
        f"{file} declares XML entities or attributes, or has a very long preamble. gbXML has no "
        "use for them. Remove all that stands before <gbXML>."
    )


def _check_size(text: str, file: str) -> None:
    for count, limit, things in (
        (text.count("<") - text.count("</"), MAX_ELEMENTS, "elements"),
        (text.count("="), MAX_ATTRIBUTES, "attributes"),
    ):
        if count > limit:
            raise InputError(
                f"{file} has {count:,} XML {things}, and the limit is {limit:,}. Export it with "
                "simpler geometry and without shading surfaces, or one part at a time."
            )
    # Deep nesting is dear to parse, so count the open tags first. Comments may put the count out.
    opened = 0
    for start in range(0, len(text), PIECE):
        piece = text[start : start + PIECE]
        opened += piece.count("<") - 2 * piece.count("</") - piece.count("/>") - piece.count("<!")
        if opened > 1000 * MAX_DEPTH:
            raise _too_deep(file)


def _tree(text: str) -> Element:
    parser, collecting = XMLParser(), gc.isenabled()
    gc.disable()  # a tree has no cycles, and searching for them would take most of the time
    try:
        for start in range(0, len(text), 100 * PIECE):
            parser.feed(text[start : start + 100 * PIECE])
        return parser.close()
    finally:
        if collecting:
            gc.enable()


def _strip_namespaces(root: Element, file: str) -> None:
    level, short = [root], dict[str, str]()
    for _ in range(MAX_DEPTH):
        for element in level:
            tag = element.tag
            element.tag = short.get(tag) or short.setdefault(tag, tag.rpartition("}")[2])
        level = [child for element in level for child in element]
    if level:
        raise _too_deep(file)


def _too_deep(file: str) -> InputError:
    return InputError(
        f"{file} nests its XML elements more than {MAX_DEPTH} deep, which is the limit. No gbXML "
        "model does that. Export it again."
    )
