"""gbXML's window types: their U-value and solar heat gain coefficient."""

from xml.etree.ElementTree import Element

from buildingreduce.domain.envelope import glazing
from buildingreduce.domain.envelope.description import Construction
from buildingreduce.files.importers.gbxml.document import Document, label

CLEAR_GLASS = 0.87  # the SHGC of the pane that a shading coefficient compares with
GLASS_REFLECTANCE = 0.07  # of uncoated glass
FACES = {"1": ("outer",), "2": ("inner",), "ExtIR": ("outer",), "IntIR": ("inner",)}


def window_type(document: Document, element: Element) -> Construction | None:
    """None where it gives no way to a U-value."""
    u_value: float | None = document.value(element, "U-value")
    shgc = stated_shgc(document, element)
    parts = [_layer(document, part) for part in element if part.tag in ("Glaze", "Gap")]
    layers = [] if None in parts else list(filter(None, parts))
    if not u_value and (u_value := glazing.glazing_u_value(layers)):
        what = "Window types with no U-value: that of their panes and gaps"
        document.notes.add("assumed", what, label(element), code="u-value-from-panes")
    if shgc is None:
        shgc = glazing.solar_heat_gain_coefficient(layers)
    if not u_value:
        return None
    if element.find("Frame") is not None:
        what = "Frames of window types: the whole opening is glass"
        document.notes.add("not modelled", what, label(element), code="window-frames")
    return Construction(u_value=u_value, glazed=True, shgc=shgc)


def stated_shgc(document: Document, element: Element) -> float | None:
    """That of a window type or an opening at normal incidence, or else at the nearest angle."""
    found = []
    for child in element.findall("SolarHeatGainCoeff"):
        if (value := document.fraction(element, child)) is not None:
            angle = document.as_number(child.get("solarIncidentAngle"))
            # Beside values by angle, Revit writes one with no angle, for diffuse light.
            found.append((1.0 if angle is None else abs(angle), value))
    if found:
        return min(found)[1]
    given = element.find("ShadingCoeff")
    if not (shading := document.amount(element, given, "plain")):
        return None
    percent = shading > 1.2 and given is not None and given.get("unit") == "Percent"
    return min(CLEAR_GLASS * shading / (100 if percent else 1), 1.0)


def _layer(document: Document, part: Element) -> glazing.Pane | glazing.Gap | None:
    thickness = document.value(part, "Thickness", "length")
    if part.tag == "Gap":
        gas = glazing.GASES.get(part.get("gas", "air").casefold())
        return glazing.Gap(thickness, [gas]) if thickness and gas is not None else None
    conductivity = document.value(part, "Conductivity") or glazing.GLASS_CONDUCTIVITY
    faces = _emissivities(document, part)
    outer, inner = (faces.get(face, glazing.GLASS_EMISSIVITY) for face in ("outer", "inner"))
    return glazing.Pane(thickness / conductivity, outer, inner, _solar(document, part))


def _solar(document: Document, pane: Element) -> glazing.Solar | None:
    passed = document.fraction(pane, pane.find("Transmittance[@type='Solar']"))
    front, back = (
        document.fraction(pane, pane.find(f"Reflectance[@type='{side}Solar']"))
        for side in ("Ext", "Int")
    )
    if passed is None:
        return None
    front = front or back or GLASS_REFLECTANCE
    return glazing.Solar(passed, min(front, 1 - passed), min(back or front, 1 - passed))


def _emissivities(document: Document, pane: Element) -> dict[str, float]:
    """A face's number says where a value lies, and only without one does its type."""
    of_both, by_type, by_number = (dict[str, float]() for _ in range(3))
    for child in pane.findall("Emittance"):
        if value := document.fraction(pane, child):
            number, kind = child.get("surfaceType", ""), child.get("type", "")
            if number in FACES:
                by_number |= dict.fromkeys(FACES[number], value)
                continue
            by_type |= dict.fromkeys(FACES.get(kind, ()), value)
            if number == "Both" or kind not in FACES:
                of_both = {"outer": value, "inner": value}
    return of_both | by_type | by_number
