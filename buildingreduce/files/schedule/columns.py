"""The columns that only a room schedule needs. Other floorplans may use their names freely."""

from buildingreduce.files.tables.columns import on_demand
from buildingreduce.files.units.quantities import AIR_CHANGES, ANGLE, FLOW, FRACTION, LENGTH, VOLUME

HEIGHT = on_demand(
    "height", LENGTH, sign="positive", aliases="ceiling height, room height, clear height"
)
ROOM_VOLUME = on_demand("volume", VOLUME, sign="positive", aliases="room volume, air volume")
CONSTRUCTION = on_demand(
    "construction", aliases="construction class, mass class", synonyms=("thermal mass", "class")
)
INFILTRATION = on_demand(
    "infiltration",
    AIR_CHANGES,
    FLOW,
    aliases="infiltration rate",
    synonyms=("air changes", "air change rate", "ACH"),
    blank_means="none",
)
USE = on_demand("use", aliases="usage, room use", synonyms=("space type", "room type"))
SCHEDULE_COLUMNS = (HEIGHT, ROOM_VOLUME, CONSTRUCTION, INFILTRATION, USE)

ORIENTATION = on_demand("orientation", aliases="azimuth, facing, aspect")
TILT = on_demand("tilt", ANGLE)
SHGC = on_demand(
    "shgc",
    FRACTION,
    aliases="g, g-value, solar factor, solar heat gain coefficient",
    blank_means="an opaque wall",
)
KIND = on_demand("type", synonyms=("element", "description"))
FACADE_COLUMNS = (ORIENTATION, TILT, SHGC, KIND)
