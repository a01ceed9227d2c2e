"""Zones, the spaces in them, and the lists and groups that name several at once."""

from buildingreduce.domain.errors import InputError
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.limits import MAX_ROWS


class Zoning:
    def __init__(self, model: Model) -> None:
        self._served = 0
        self.zones = model.named("Zone")
        self.spaces = model.named("Space")
        self.places = self.spaces | self.zones
        self._lists = model.named("ZoneList")
        self._targets = model.named("SpaceList") | self.spaces | self._lists | self.zones
        self._space_targets = model.named("SpaceList") | self.spaces
        self.multipliers = {zone: zone.count("multiplier") for zone in self.zones.values()}
        for group in model.all("ZoneGroup"):
            for zone in self._members(group.refers_to("zone_list_name", self._lists, "zone list")):
                self.multipliers[zone] *= group.count("zone_list_multiplier")

    def zone_of(self, entry: Entry) -> Entry:
        """The zone that a space or a surface is in. A zone is in itself."""
        if entry.type == "Zone":
            return entry
        if entry.word("space_name") and not entry.word("zone_name"):
            entry = entry.refers_to("space_name", self.spaces, "space")
        return entry.refers_to("zone_name", self.zones, "zone")

    def served_by(self, entry: Entry) -> list[Entry]:
        """The zones or the spaces that a load, an airflow or internal mass applies to."""
        if entry.word("space_name"):
            return self._members(entry.refers_to("space_name", self._space_targets, "space"))
        return self._members(entry.refers_to("zone_name", self._targets, "zone"))

    def _members(self, target: Entry) -> list[Entry]:
        if target.type == "ZoneList":
            rows = [row.refers_to("zone_name", self.zones, "zone") for row in target.each()]
        elif target.type == "SpaceList":
            rows = [row.refers_to("space_name", self.spaces, "space") for row in target.each()]
        else:
            rows = [target]
        self._served += len(rows)
        if self._served > MAX_ROWS:
            raise InputError(
                f"{target.where}: lists give the zones more than {MAX_ROWS:,} loads, airflows and "
                "masses in all. Join those that are alike, or import the building in parts."
            )
        return list(dict.fromkeys(rows))
