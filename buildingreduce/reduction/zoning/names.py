"""Names that a person would give zones, from their rooms' names, windows and levels."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from buildingreduce.domain.arrays import FloatArray, IntArray
from buildingreduce.domain.building import Building
from buildingreduce.domain.lumping import members
from buildingreduce.domain.names import claim, folded
from buildingreduce.domain.signals import WEATHER_INPUTS
from buildingreduce.reduction.zoning.facades import COMPASS, INNER, facing

Words = tuple[str, ...]

# fmt: off
# Words that say where a room is, or only that it is one.
NOISE = frozenset((
    "zone", "zones", "flr", "floor", "level", "lvl", "storey", "story", "space", "thermal", "mult",
    "bot", "bottom", "mid", "middle", "top", "first", "second", "third", "ground", "north", "south",
    "east", "west", "northeast", "northwest", "southeast", "southwest", "aim", "and", "the",
))
# Words that name no kind of room by themselves.
WEAK = frozenset((
    "room", "rooms", "area", "front", "rear", "back", "left", "right", "main", "corner", "pod",
    "center",
))
COUNTABLE = frozenset((
    "room", "office", "apartment", "class", "classroom", "corridor", "core", "plenum", "store",
    "lobby", "lab", "suite", "bedroom", "bathroom", "restroom", "toilet", "hall", "ward", "lounge",
    "kitchen", "shop", "flat", "attic", "stair",
))
# fmt: on
MOST_KINDS, ENOUGH_NAMED, LEAST_SHARE = 2, 0.75, 0.1  # the last two are shares of a zone's area
MOSTLY = 0.65  # of a zone's area
LONGEST_KIND = 28  # characters


def zone_names(building: Building, labels: IntArray) -> list[str]:
    """Such as "South guest rooms (levels 2-4)". An unmerged room keeps its own name."""
    clusters, faces = members(labels), facing(building, labels)
    loads = building.operation.loads if building.operation else ()
    peopled = {load.room for load in loads if load.kind == "people" and load.power > 0}
    stems, vacant = [], []
    for rooms, face in zip(clusters, faces, strict=True):
        own = [building.rooms[i] for i in rooms]
        kind = kinds_of(own, building.known_area[rooms]) or "rooms"
        where = face if face in COMPASS else "inner" * (face == INNER and kind == "rooms")
        stem = f"{where} {kind}".strip()
        stems.append(own[0] if len(own) == 1 else stem[0].upper() + stem[1:])
        vacant.append(not peopled.intersection(own))
    lived_in = {stem for stem, empty in zip(stems, vacant, strict=True) if not empty}
    for zone, rooms in enumerate(clusters):
        if len(rooms) > 1 and vacant[zone] and stems[zone] in lived_in:
            stems[zone] = f"Vacant {stems[zone][0].lower()}{stems[zone][1:]}"
    taken = {folded(name) for name in (*building.rooms, *WEATHER_INPUTS)}
    names = list(stems)
    for zone, rooms in enumerate(clusters):
        if len(rooms) > 1:
            levels = levels_of(building, rooms, roughly=stems.count(stems[zone]) > 1)
            names[zone] = claim(f"{stems[zone]} ({levels})" if levels else stems[zone], taken)
    return names


def kinds_of(names: Sequence[str], area: FloatArray) -> str:
    """What most of these rooms are, by area: "stairs and storage". Empty if no name says."""
    left = [(_words(name), share) for name, share in zip(names, area / area.sum(), strict=True)]
    kinds, named = list[str](), 0.0
    while left and named < ENOUGH_NAMED and len(kinds) < MOST_KINDS:
        shares = defaultdict[Words, float](float)
        for words, share in left:
            for phrase in _phrases(words):
                shares[phrase] += share
        phrase = max(shares, key=lambda p: (round(shares[p], 6), len(p), p), default=())
        if shares[phrase] < LEAST_SHARE:
            break
        others = [(words, share) for words, share in left if phrase not in _phrases(words)]
        kinds.append(_spelled(phrase, several=len(left) - len(others) > 1))
        left, named = others, named + shares[phrase]
    if kinds and named < ENOUGH_NAMED:
        kinds.append("others")
    return " and ".join(filter(None, [", ".join(kinds[:-1]), *kinds[-1:]]))


def levels_of(building: Building, rooms: IntArray, roughly: bool = False) -> str:
    """ "level 1", "levels 2-4", or `roughly` "mostly level 3"; empty if they are all over."""
    shares = defaultdict[str, float](float)
    area = building.known_area[rooms]
    for room, share in zip(rooms, area / area.sum(), strict=True):
        shares[building.level[room]] += share
    everywhere = set(building.level)
    if len(everywhere) == 1:
        return ""
    if not all(re.fullmatch(r"-?[0-9]{1,4}", level) for level in everywhere):
        level = max(shares, key=shares.__getitem__)
        return level * (len(shares) == 1 and len(level) <= LONGEST_KIND)
    own = sorted(shares, key=int)
    spans = [
        own[a : a + count] for count in range(1, len(own) + 1) for a in range(len(own) - count + 1)
    ]
    enough = (span for span in spans if sum(map(shares.__getitem__, span)) >= MOSTLY)
    span = next(enough) if roughly else own
    low, high = int(span[0]), int(span[-1])
    if sum(low <= int(level) <= high for level in everywhere) > min(len(span), len(everywhere) - 1):
        return ""
    text = f"level {low}" if low == high else f"levels {low}{'-' if low >= 0 else ' to '}{high}"
    return text if span == own else f"mostly {text}" * (2 * len(span) <= len(everywhere))


def _words(name: str) -> Words:
    """ "GuestRoom202_205" gives ("guest", "room")."""
    spaced = "".join(
        f" {letter}" if before.islower() and letter.isupper() else letter
        for before, letter in zip(f" {name}", name, strict=False)
    )
    words = re.findall(r"[^\W\d_]+", spaced)
    if not name.isupper():  # among other words, capitals are an abbreviation
        words = [word if word.isupper() else word.lower() for word in words]
    else:
        words = [word.lower() for word in words]
    return tuple(w for w in words if w.lower() not in NOISE and (len(w) > 2 or not w.isascii()))


@lru_cache(maxsize=4096)
def _phrases(words: Words) -> frozenset[Words]:
    """The runs of words that could name a kind of room."""
    runs = (words[a:b] for a in range(len(words)) for b in range(a + 1, len(words) + 1))
    return frozenset(
        run
        for run in runs
        if not WEAK.issuperset(run) and run[-1] != "pod" and len(" ".join(run)) <= LONGEST_KIND
    )


def _spelled(phrase: Words, several: bool) -> str:
    last = phrase[-1]
    if several and last in COUNTABLE:
        last = re.sub("(?<=s)$", "e", re.sub("y$", "ie", last)) + "s"
    return " ".join([*phrase[:-1], last])
