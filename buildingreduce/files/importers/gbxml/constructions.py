"""gbXML's constructions, from their U-values, layers and materials."""

import math
import re
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

from buildingreduce.domain.envelope.description import Construction, Layer
from buildingreduce.domain.envelope.fabric import resistance
from buildingreduce.files.importers.gbxml.document import Document, label
from buildingreduce.files.importers.gbxml.windows import window_type

AGREEMENT = 0.05
MEMBRANE = Layer(1e-9)  # Revit writes vapour barriers with a thickness of zero
FILMS = (0.13, 0.27)  # m²K/W: the range of two air films, which some exporters put in a U-value
INSULATION_CONDUCTIVITY = 0.1  # W/(m·K): what conducts less has next to no mass
LEAST_SOIL = 0.5  # m²K/W: a U-value on the ground that leaves this beyond its layers holds soil
CAVITY = re.compile(r"(?<![a-z])(air|gap|cavity|void|plenum|luft)", re.IGNORECASE)


class _Material(NamedTuple):
    layer: Layer  # with no resistance where the file has no usable one
    weighed: float = 0.0  # its thickness [m], if it has a mass
    unweighed: float = 0.0  # its thickness [m], if it is a solid that lacks one
    is_soil: bool = (
        False  # it stands for all the ground's resistance, as DOE-2's "fictitious" layer
    )


UNKNOWN = _Material(Layer(0.0))


class Constructions:
    """Works out each construction when a surface first asks for it."""

    def __init__(self, document: Document) -> None:
        self._document, self._notes = document, document.notes
        self._known: dict[Element, Construction | None] = {}
        self._with_soil: set[Element] = set()

    def of(self, element: Element) -> Construction | None:
        """That of a surface or an opening; None where the file gives no way to a U-value."""
        for tag, attribute in (
            ("WindowType", "windowTypeIdRef"),
            ("Construction", "constructionIdRef"),
            ("WindowType", "constructionIdRef"),  # a glass wall
        ):
            source = self._document.find(tag, element.get(attribute))
            if source is None:
                continue
            if source not in self._known:
                self._known[source] = self._read(source)
            if self._known[source]:
                return self._known[source]
        for reference in filter(None, map(element.get, ("windowTypeIdRef", "constructionIdRef"))):
            what = "Constructions and window types with no definition, or no U-value or layers"
            self._notes.add("skipped", what, reference, code="unusable-construction", warning=True)
        return None

    def holds_soil(self, element: Element) -> bool:
        """Whether a surface's construction, once `of` has read it, has soil in its resistance."""
        return (
            self._document.find("Construction", element.get("constructionIdRef")) in self._with_soil
        )

    def _read(self, element: Element) -> Construction | None:
        if element.tag == "WindowType":
            return window_type(self._document, element)
        materials = self._materials(element)
        construction = self._opaque(element, tuple(material.layer for material in materials))
        if construction is None:
            return None
        layers = [material.layer for material in materials]
        known = bool(layers) and all(layer.resistance for layer in layers)
        beyond = (construction.resistance or 0) - resistance(layers)
        if any(material.is_soil for material in materials) or (known and beyond > LEAST_SOIL):
            self._with_soil.add(element)
        unweighed = sum(m.unweighed for m in materials) > sum(m.weighed for m in materials)
        massless = not any(material.layer.capacitance for material in materials)
        if construction.layers and (massless or unweighed):
            what = "Constructions whose layers lack a density or specific heat: as a bare U-value"
            self._notes.add("filled in", what, label(element), code="layers-without-mass")
            solid = construction.resistance or resistance(construction.layers)
            construction = Construction(None, resistance=solid)
        return self._with_outer_face(construction, element)

    def _opaque(self, element: Element, layers: tuple[Layer, ...]) -> Construction | None:
        u_value, own = self._document.value(element, "U-value"), resistance(layers)
        unknown = sum(not layer.resistance for layer in layers)
        if not u_value:
            return Construction(layers) if layers and not unknown else None
        stated = 1 / u_value
        if unknown == len(layers):
            return Construction(None, resistance=stated)
        if unknown:
            what = "Layers of unknown resistance: they take what the U-value leaves"
            self._notes.add("assumed", what, label(element), code="unknown-layers")
            each = max((stated - own) / unknown, MEMBRANE.resistance)
            layers = tuple(replace(a, resistance=a.resistance or each) for a in layers)
            return Construction(layers, resistance=stated)
        if math.isclose(stated, own, rel_tol=AGREEMENT):
            return Construction(layers)
        if FILMS[0] <= stated - own <= FILMS[1]:
            what = "U-values that differ from their layers by two air films: the layers count"
            self._notes.add("assumed", what, label(element), code="u-value-with-films")
            return Construction(layers)
        what = "U-values that contradict their layers: the U-value counts, and the layers for mass"
        self._notes.add(
            "assumed",
            what,
            f"{label(element)} ({u_value:.3g} against {1 / own:.3g})",
            code="u-value-against-layers",
        )
        return Construction(layers, resistance=stated)

    def _with_outer_face(self, construction: Construction, element: Element) -> Construction:
        def first(tag: str, *types: str) -> float | None:
            children = (
                c for kind in types for c in element.findall(tag) if c.get("type", "") == kind
            )
            values = (self._document.fraction(element, child) for child in children)
            return next((value for value in values if value is not None), None)

        absorbed, infrared = (
            first("Absorptance", "ExtSolar", "ExtTotal", ""),
            first("Absorptance", "ExtIR"),
        )
        if absorbed is None and (reflected := first("Reflectance", "ExtSolar")) is not None:
            absorbed = 1 - reflected
        if absorbed is None:  # Revit writes its one absorptance, that of sunlight, as ExtIR
            absorbed, infrared = infrared, None
        return replace(
            construction,
            absorptance=construction.absorptance if absorbed is None else absorbed,
            emissivity=first("Emittance", "ExtIR") or infrared or construction.emissivity,
        )

    def _materials(self, element: Element) -> list[_Material]:
        """From outside to inside."""
        found = []
        for reference in element.findall("LayerId"):
            identifier = reference.get("layerIdRef")
            layer = self._document.find("Layer", identifier)
            if layer is None:  # Honeybee names the material itself
                found += [self._material(identifier)] if identifier else []
                continue
            uses = [use for use in layer.findall("MaterialId") if use.get("materialIdRef")]
            materials = [self._material(use.get("materialIdRef")) for use in uses] or [UNKNOWN]
            shares = [self._document.as_number(use.get("percentOfLayer")) for use in uses]
            side_by_side = [share for share in shares if share and 0 < share < 100]
            if len(side_by_side) == len(uses) and abs(sum(side_by_side) - 100) <= 1:
                materials = [_parallel(materials, side_by_side)]
            elif side_by_side:
                what = "Layers whose shares do not make 100%: their materials lie in series"
                self._notes.add("assumed", what, label(element), code="layer-shares")
            found += materials
        return found

    def _material(self, identifier: str | None) -> _Material:
        material = self._document.find("Material", identifier)
        if material is None:
            what = "Layers and materials with no definition"
            self._notes.add(
                "skipped", what, identifier or "", code="undefined-material", warning=True
            )
            return UNKNOWN
        thickness = self._document.value(material, "Thickness", "length")
        stated, conductivity, density, specific_heat = (
            self._document.value(material, tag)
            for tag in ("R-value", "Conductivity", "Density", "SpecificHeat")
        )
        capacitance = thickness * density * specific_heat
        solid = thickness / conductivity if conductivity else 0.0
        if not (solid or stated):
            what = "Materials with no resistance"
            self._notes.add("skipped", what, label(material), code="material-without-resistance")
            if self._document.as_number(material.findtext("Thickness")) == 0:
                return _Material(MEMBRANE)
            return _Material(Layer(0.0, capacitance), thickness * bool(capacitance))
        chosen = (solid or stated) if capacitance else (stated or solid)
        if solid and stated and not math.isclose(solid, stated, rel_tol=AGREEMENT):
            which = "the thickness" if chosen == solid else "the R-value"
            what = f"R-values that contradict thickness over conductivity: {which} counts"
            self._notes.add("assumed", what, label(material), code="r-value-against-thickness")
        layer = Layer(chosen, capacitance, thickness / chosen)
        if capacitance:
            return _Material(layer, weighed=thickness)
        what = "Materials with no thickness, density or specific heat: no mass"
        self._notes.add("assumed", what, label(material), code="material-without-mass")
        light = layer.conductivity <= INSULATION_CONDUCTIVITY or CAVITY.search(label(material))
        is_soil = "fictitious" in label(material).casefold()
        return _Material(layer, unweighed=0.0 if light else thickness, is_soil=is_soil)


def _parallel(materials: list[_Material], shares: list[float]) -> _Material:
    """Materials side by side, such as studs and the insulation between them."""
    if not all(material.layer.resistance for material in materials):
        return UNKNOWN
    pairs = [(share / sum(shares), m) for share, m in zip(shares, materials, strict=True)]
    layer = Layer(
        resistance=1 / sum(share / m.layer.resistance for share, m in pairs),
        capacitance=sum(share * m.layer.capacitance for share, m in pairs),
        conductivity=sum(share * m.layer.conductivity for share, m in pairs),
    )
    return _Material(
        layer,
        weighed=sum(share * m.weighed for share, m in pairs),
        unweighed=sum(share * m.unweighed for share, m in pairs),
    )
