"""EnergyPlus's constructions and materials."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope import glazing
from buildingreduce.domain.envelope.description import Construction, Layer
from buildingreduce.domain.envelope.fabric import INSIDE_FILM, solid_layer
from buildingreduce.domain.envelope.glazing import GLASS_CONDUCTIVITY, GLASS_EMISSIVITY, Gap, Pane
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.energyplus.objects import Entry, Model
from buildingreduce.files.importers.energyplus.optics import Optics

CONSTRUCTIONS = (
    "Construction",
    "Construction:InternalSource",
    "Construction:AirBoundary",
    "Construction:FfactorGroundFloor",
    "Construction:CfactorUndergroundWall",
    "Construction:WindowEquivalentLayer",
    "Construction:ComplexFenestrationState",
)
OPAQUE = (
    "Material",
    "Material:NoMass",
    "Material:AirGap",
    "Material:InfraredTransparent",
    "Material:RoofVegetation",
)
SIMPLE_GLAZING = "WindowMaterial:SimpleGlazingSystem"
THERMOCHROMIC = "WindowMaterial:GlazingGroup:Thermochromic"
PANES = (
    "WindowMaterial:Glazing",
    "WindowMaterial:Glazing:RefractionExtinctionMethod",
    "WindowMaterial:Glazing:EquivalentLayer",
)
GASES = ("WindowMaterial:Gas", "WindowMaterial:GasMixture", "WindowMaterial:Gap:EquivalentLayer")
GAP = "WindowMaterial:Gap"
SHADES = (
    *(f"WindowMaterial:{kind}" for kind in ("Shade", "Blind", "Screen", "ComplexShade")),
    *(f"WindowMaterial:{kind}:EquivalentLayer" for kind in ("Shade", "Blind", "Screen", "Drape")),
)
LAYER_FIELD = re.compile(r"outside_layer(?:_name)?|(layer|gap)_(\d+)(?:_name)?")

# EnergyPlus gives F-factor floors and C-factor walls this concrete, behind no insulation.
GROUND_CONCRETE = solid_layer(0.15, 1.95, 2240, 900)


def soil_behind_wall(height: float) -> float:
    """EnergyPlus's resistance [m²K/W] of the soil outside a buried wall of this height [m]."""
    return 0.0607 + 0.3479 * height


class Constructions:
    """Works out each construction when a surface first asks for it."""

    def __init__(self, model: Model, notes: Notes, *, sunlit: bool) -> None:
        self._model, self._optics = model, Optics(model) if sunlit else None
        self._entries = model.named(*CONSTRUCTIONS)
        self._materials = model.named(
            *OPAQUE, SIMPLE_GLAZING, THERMOCHROMIC, *PANES, *GASES, GAP, *SHADES
        )
        self._notes = notes
        self._known: dict[str, Construction | None] = {}

    def find(self, name: str) -> Construction | None:
        """None where the file does not define the construction, or one of its layers."""
        key = name.casefold()
        if key not in self._known:
            self._known[key] = None
            with self._model.tolerating():
                self._known[key] = self._read(self._entries[key]) if key in self._entries else None
            if name and self._known[key] is None:
                what = "Constructions that the file does not define, or not with all their layers"
                self._notes.add("skipped", what, name, code="missing-construction", warning=True)
        return self._known[key]

    def holds_soil(self, key: str) -> bool:
        """Whether it is given by an F-factor or a C-factor."""
        return key in self._entries and "factor" in self._entries[key].type

    def material(self, owner: Entry, field: str) -> Layer:
        """The opaque material that a field names."""
        return self._opaque_layer(owner.refers_to(field, self._materials, "material"))

    def _read(self, entry: Entry) -> Construction | None:
        if entry.type == "Construction:AirBoundary":
            self._notes.add(
                "assumed",
                "Air boundaries: two air films, and any mixing",
                entry.name,
                code="air-boundary",
            )
            mixes = entry.word("air_exchange_method") == "simplemixing"
            changes = entry.number("simple_mixing_air_changes_per_hour", 0.5, least=0)
            return Construction(air_changes=changes if mixes else 0.0)
        if entry.type == "Construction:FfactorGroundFloor":
            ua = entry.number("f_factor", least=0) * entry.number("perimeterexposed", least=0)
            return Construction((GROUND_CONCRETE,), u_value=ua / entry.positive("area"))
        if entry.type == "Construction:CfactorUndergroundWall":
            soil = soil_behind_wall(entry.positive("height"))
            total = INSIDE_FILM["wall"] + 1 / entry.positive("c_factor") + soil
            return Construction((GROUND_CONCRETE,), u_value=1 / total)
        if entry.type == "Construction:InternalSource":
            self._notes.add(
                "not modelled",
                "Heat sources inside constructions",
                entry.name,
                code="internal-source",
            )
        names = _layer_names(entry)
        if not names or not all(name in self._materials for name in names):
            return None
        materials = [self._materials[name] for name in names]
        if all(material.type in OPAQUE for material in materials):
            opaque = Construction(tuple(map(self._opaque_layer, materials)))
            with self._model.tolerating():
                absorptance = materials[0].share("solar_absorptance", opaque.absorptance)
                emissivity = materials[0].share("thermal_absorptance", opaque.emissivity)
                return replace(opaque, absorptance=absorptance, emissivity=emissivity)
            return opaque
        return self._window(entry, materials)

    def _opaque_layer(self, material: Entry) -> Layer:
        if material.type == "Material":
            return solid_layer(
                material.positive("thickness"),
                material.positive("conductivity"),
                material.number("density", least=0),
                material.number("specific_heat", least=0),
            )
        if material.type == "Material:RoofVegetation":
            self._notes.add(
                "not modelled",
                "Plants and moisture of green roofs",
                material.name,
                code="green-roof",
            )
            return solid_layer(
                material.positive("thickness", 0.1),
                material.positive("conductivity_of_dry_soil", 0.35),
                material.positive("density_of_dry_soil", 1100),
                material.positive("specific_heat_of_dry_soil", 1200),
            )
        if material.type == "Material:InfraredTransparent":
            return Layer(0.01)  # EnergyPlus's nominal value
        return Layer(material.number("thermal_resistance", least=0))

    def _window(self, entry: Entry, materials: list[Entry]) -> Construction | None:
        layers: list[Pane | Gap] = []
        for material in materials:
            if material.type in OPAQUE:
                entry.refuse(f'the opaque "{material.name}" lies among window layers. Replace it.')
            if material.type in SHADES:
                self._notes.add(
                    "not modelled", "Shades and blinds in windows", material.name, code="blinds"
                )
            elif material.type != SIMPLE_GLAZING:
                layers.append(self._window_layer(material))
            if any(material.stated(f) for f in material.fields if f.startswith("infrared_trans")):
                self._notes.add(
                    "not modelled",
                    "Infrared passing through panes",
                    material.name,
                    code="infrared-transmittance",
                )
        simple = next((m for m in materials if m.type == SIMPLE_GLAZING), None)
        u_value = simple.positive("u_factor") if simple else glazing.glazing_u_value(layers)
        if u_value is None:
            return None
        shgc = None
        with self._model.tolerating():
            if simple and simple.text("solar_heat_gain_coefficient"):
                shgc = simple.share("solar_heat_gain_coefficient", 0.0)
            elif self._optics:
                shgc = glazing.solar_heat_gain_coefficient(layers)
        return Construction(u_value=u_value, glazed=True, shgc=shgc)

    def _window_layer(self, material: Entry) -> Pane | Gap:
        if material.type == THERMOCHROMIC:
            first = next(iter(material.each()), material)
            material = first.refers_to("window_material_glazing_name", self._of(PANES), "glazing")
        if material.type in PANES:
            pane = _pane(material)
            with self._model.tolerating():
                return replace(pane, solar=self._optics.of(material) if self._optics else None)
            return pane
        gas = material
        if material.type == GAP:
            gas = material.refers_to("gas_or_gas_mixture_", self._of(GASES), "gas")
        return _gap(material.positive("thickness"), gas)

    def _of(self, types: tuple[str, ...]) -> Mapping[str, Entry]:
        return {key: entry for key, entry in self._materials.items() if entry.type in types}


def _layer_names(entry: Entry) -> list[str]:
    """From outside to inside, whatever the order of the fields in an epJSON file."""
    matches = filter(None, map(LAYER_FIELD.fullmatch, entry.fields))
    ordered = sorted(matches, key=lambda match: (int(match[2] or 1), match[1] == "gap"))
    return [entry.word(match[0]) for match in ordered if entry.word(match[0])]


def _pane(pane: Entry) -> Pane:
    if pane.type.endswith("EquivalentLayer"):
        return Pane(
            0.003 / GLASS_CONDUCTIVITY,  # it has no thickness; 3 mm gives EnergyPlus's U-value
            pane.positive("front_side_infrared_emissivity", GLASS_EMISSIVITY),
            pane.positive("back_side_infrared_emissivity", GLASS_EMISSIVITY),
        )
    both = pane.positive("infrared_hemispherical_emissivity", GLASS_EMISSIVITY)
    return Pane(
        pane.positive("thickness") / pane.positive("conductivity", GLASS_CONDUCTIVITY),
        pane.positive("front_side_infrared_hemispherical_emissivity", both),
        pane.positive("back_side_infrared_hemispherical_emissivity", both),
    )


def _gap(width: float, gas: Entry) -> Gap:
    def named(field: str) -> FloatArray:
        if gas.word(field) not in glazing.GASES:
            gas.refuse(f'"{gas.text(field)}" is not a gas. Write Air, Argon, Krypton or Xenon.')
        return glazing.GASES[gas.word(field)]

    if gas.type == "WindowMaterial:GasMixture":
        used = range(1, min(gas.count("number_of_gases_in_mixture"), 4) + 1)
        fractions = [gas.positive(f"gas_{i}_fraction") for i in used]
        return Gap(width, [named(f"gas_{i}_type") for i in used], fractions)
    if gas.word("gas_type") != "custom":
        return Gap(width, [named("gas_type")])
    properties = ("conductivity", "viscosity", "specific_heat")
    rows = [[gas.number(f"{name}_coefficient_{c}", 0.0) for c in "abc"] for name in properties]
    return Gap(width, [np.array([*rows, [gas.positive("molecular_weight"), 0, 0]])])
