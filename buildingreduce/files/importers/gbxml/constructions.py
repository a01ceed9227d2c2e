"""gbXML's constructions and window types."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

from buildingreduce.domain.envelope import glazing
from buildingreduce.domain.envelope.description import Construction, Layer
from buildingreduce.domain.envelope.fabric import resistance
from buildingreduce.domain.envelope.notes import Notes
from buildingreduce.files.importers.gbxml.document import Document, label

AGREEMENT = 0.05
MEMBRANE = Layer(1e-9)  # Revit writes vapour barriers with a thickness of zero
FILMS = (0.13, 0.27)  # m²K/W: the range of two air films, which some exporters put in a U-value


class Constructions:
    """Works out each construction when a surface first asks for it."""

    def __init__(self, document: Document, notes: Notes) -> None:
        self._document, self._notes = document, notes
        self._known: dict[Element, Construction | None] = {}

    def of(self, element: Element) -> Construction | None:
        """That of a surface or an opening; None where the file gives no way to a U-value."""
        for tag, attribute in (
            ("WindowType", "windowTypeIdRef"),
            ("Construction", "constructionIdRef"),
            ("WindowType", "constructionIdRef"),  # a glass wall
        ):
            source = self._document.find(tag, element.get(attribute))
            if source is not None and source not in self._known:
                read = self._window if tag == "WindowType" else self._opaque
                self._known[source] = read(source)
            if source is not None and self._known[source]:
                return self._known[source]
        for reference in filter(None, map(element.get, ("windowTypeIdRef", "constructionIdRef"))):
            what = "Constructions and window types with no definition, or no U-value or layers"
            self._notes.add("skipped", what, reference)
        return None

    def _opaque(self, element: Element) -> Construction | None:
        u_value, layers = self._document.value(element, "U-value"), self._layers(element)
        if not u_value:
            return Construction(layers) if layers else None
        if not layers:
            return Construction(None, resistance=1 / u_value)
        stated, own = 1 / u_value, resistance(layers)
        if math.isclose(stated, own, rel_tol=AGREEMENT):
            return Construction(layers)
        if FILMS[0] <= stated - own <= FILMS[1]:
            what = "U-values that differ from their layers by two air films: the layers count"
            self._notes.add("assumed", what, label(element))
            return Construction(layers)
        what = "U-values that contradict their layers: the U-value counts, and the layers for mass"
        self._notes.add("assumed", what, f"{label(element)} ({u_value:.3g} against {1 / own:.3g})")
        return Construction(layers, resistance=stated)

    def _layers(self, element: Element) -> tuple[Layer, ...]:
        """From outside to inside; none if any is unknown."""
        layers = []
        for reference in element.iterfind("LayerId"):
            layer = self._document.find("Layer", reference.get("layerIdRef"))
            uses = [] if layer is None else layer.findall("MaterialId")
            found = [self._material(use.get("materialIdRef")) for use in uses]
            materials = list(filter(None, found))
            if not materials or None in found:
                return ()
            shares = [self._document.number(element, use.get("percentOfLayer")) for use in uses]
            side_by_side = [share for share in shares if share and 0 < share < 100]
            if len(side_by_side) == len(uses) and abs(sum(side_by_side) - 100) <= 1:
                materials = [_parallel(materials, side_by_side)]
            elif side_by_side:
                what = "Layers whose shares do not make 100%: their materials lie in series"
                self._notes.add("assumed", what, label(element))
            layers += materials
        return tuple(layers)

    def _material(self, identifier: str | None) -> Layer | None:
        material = self._document.find("Material", identifier)
        if material is None:
            return None
        thickness = self._document.value(material, "Thickness", "length")
        stated, conductivity, density, specific_heat = (
            self._document.value(material, tag)
            for tag in ("R-value", "Conductivity", "Density", "SpecificHeat")
        )
        capacitance = thickness * density * specific_heat
        solid = thickness / conductivity if conductivity else 0.0
        if not (solid or stated):
            self._notes.add("skipped", "Materials with no resistance", label(material))
            return None if thickness or material.find("Thickness") is None else MEMBRANE
        if not capacitance:
            what = "Materials with no thickness, density or specific heat: no mass"
            self._notes.add("assumed", what, label(material))
        chosen = (solid or stated) if capacitance else (stated or solid)
        if solid and stated and not math.isclose(solid, stated, rel_tol=AGREEMENT):
            which = "the thickness" if chosen == solid else "the R-value"
            what = f"R-values that contradict thickness over conductivity: {which} counts"
            self._notes.add("assumed", what, label(material))
        return Layer(chosen, capacitance, thickness / chosen)

    def _window(self, element: Element) -> Construction | None:
        u_value: float | None = self._document.value(element, "U-value")
        if not u_value:
            parts = [self._glazing_layer(part) for part in element if part.tag in ("Glaze", "Gap")]
            u_value = None if None in parts else glazing.glazing_u_value(list(filter(None, parts)))
            if u_value:
                what = "Window types with no U-value: that of their panes and gaps"
                self._notes.add("assumed", what, label(element))
        return Construction(u_value=u_value, glazed=True) if u_value else None

    def _glazing_layer(self, part: Element) -> glazing.Pane | glazing.Gap | None:
        thickness = self._document.value(part, "Thickness", "length")
        if part.tag == "Gap":
            gas = glazing.GASES.get(part.get("gas", "air").casefold())
            return glazing.Gap(thickness, [gas]) if thickness and gas is not None else None
        conductivity = self._document.value(part, "Conductivity") or glazing.GLASS_CONDUCTIVITY
        pane = glazing.Pane(thickness / conductivity)
        for emittance in part.iterfind("Emittance"):
            value = self._document.number(part, emittance.text) or glazing.GLASS_EMISSIVITY
            value /= 100 if emittance.get("unit") == "Percent" else 1
            if emittance.get("type") != "IntIR" and emittance.get("surfaceType") != "2":
                pane = replace(pane, outer_emissivity=value)
            if emittance.get("type") != "ExtIR" and emittance.get("surfaceType") != "1":
                pane = replace(pane, inner_emissivity=value)
        return pane


def _parallel(materials: list[Layer], shares: list[float]) -> Layer:
    """Materials side by side, such as studs and the insulation between them."""
    pairs = [(share / sum(shares), m) for share, m in zip(shares, materials, strict=True)]
    return Layer(
        resistance=1 / sum(share / material.resistance for share, material in pairs),
        capacitance=sum(share * material.capacitance for share, material in pairs),
        conductivity=sum(share * material.conductivity for share, material in pairs),
    )
