"""Which bundled use a gbXML space has: by its type, else its name, else its building's type."""

import re
from xml.etree.ElementTree import Element

from buildingreduce.files.importers.gbxml.document import label
from buildingreduce.files.uses import DEFAULT_USE, UNCONDITIONED, Use, find_use

# The first use that has one of these words in the spaceType or buildingType.
SPACE_TYPES = {
    UNCONDITIONED: "Plenum Parking",
    "warehouse": "Warehouse Workshop ManufacturingFacility Garage EngineRoom Baggage Sorting",
    "storage": "Storage Supplies",
    "corridor": "Corridor",
    "stairs": "Stair",
    "restroom": "Restroom Locker",
    "plant room": "Mechanical Laundry",
    "server room": "Server",
    "auditorium": "Audience Courtroom Worship Fellowship",
    "classroom": "Classroom StudyHall",
    "meeting room": "Conference",
    "restaurant": "Dining",
    "kitchen": "FoodPreparation",
    "retail": "Retail Barber",
    "apartment": "Dormitory Confinement SleepingQuarters",
    "hotel room": "LivingQuarters",
    "lobby": "Lobb Atrium Concourse Reception Terminal Exhibit BankCustomer",
    "lounge": "Lounge",
    "gym": "SportsArea PlayingArea ExcerciseArea ExerciseArea",
    "library": "Library",
    "laboratory": "Laboratory Restoration",
    "patient room": "PatientRoom Nursery Recovery",
    "treatment room": "Healthcare",
    "office": "Office Chambers",
}
BUILDING_TYPES = {
    UNCONDITIONED: "ParkingGarage",
    "apartment": "MultiFamily SingleFamily Dormitory Penitentiary",
    "hotel room": "Hotel Motel",
    "classroom": "School",
    "retail": "Retail",
    "restaurant": "Dining",
    "patient room": "Hospital",
    "warehouse": "Warehouse Workshop Manufacturing Automotive",
    "server room": "DataCenter",
    "gym": "Gymnasium Exercise SportsArena",
    "auditorium": "Theat Religious Convention",
    "library": "Library Museum",
    "lobby": "Transportation",
    "office": "Office Courthouse TownHall Station",
}
NOT_CONDITIONED = ("unconditioned", "vented", "naturallyventedonly")
WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*")


def condition(space: Element) -> str:
    return space.get("conditionType", "").strip().casefold()


def use_of(space: Element, building: Element) -> tuple[Use, str]:
    """The use, and what told it."""
    candidates = (
        (_typed(space.get("spaceType"), SPACE_TYPES), "their type"),
        (find_use(UNCONDITIONED) if condition(space) in NOT_CONDITIONED else None, "their type"),
        (_named(label(space)), "their name"),
        (_typed(building.get("buildingType"), BUILDING_TYPES), "the building's type"),
        (find_use(DEFAULT_USE), "default"),
    )
    return next((use, clue) for use, clue in candidates if use)


def _typed(type_name: str | None, table: dict[str, str]) -> Use | None:
    folded = (type_name or "").casefold()
    for use, words in table.items() if folded else ():
        if any(word in folded for word in words.casefold().split()):
            return find_use(use)
    return None


def _named(name: str) -> Use | None:
    """The last word, or pair of words, that is a use: "Office Storage 2" is storage."""
    words = WORD.findall(name[:200])
    phrases = (words[max(end - n, 0) : end] for end in range(len(words), 0, -1) for n in (2, 1))
    return next(filter(None, (find_use(" ".join(phrase)) for phrase in phrases)), None)
