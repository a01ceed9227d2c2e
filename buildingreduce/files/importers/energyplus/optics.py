"""What EnergyPlus's panes do with sunlight."""

import math
import re
from functools import cache

import numpy as np

from buildingreduce.domain.arrays import FloatArray
from buildingreduce.domain.envelope.glazing import Solar
from buildingreduce.files.importers.energyplus.objects import Entry, Model

WAVELENGTHS = np.arange(0.3, 2.501, 0.005)  # µm
SPECTRAL_FIELDS = ("wavelength", "transmittance", "front_reflectance", "back_reflectance")


class Optics:
    def __init__(self, model: Model) -> None:
        self._spectra = model.first_named("MaterialProperty:GlazingSpectralData")

    def of(self, pane: Entry) -> Solar | None:
        """None if the file does not say."""
        if pane.type.endswith("RefractionExtinctionMethod"):
            solar = _refracting(pane)
        elif pane.type.endswith("EquivalentLayer"):
            solar = _equivalent(pane)
        elif pane.word("optical_data_type") == "spectral":
            field = "window_glass_spectral_data_set_name"
            solar = _spectral(pane.refers_to(field, self._spectra, "spectral data"))
        elif pane.text("solar_transmittance_at_normal_incidence"):
            names = (
                "solar_transmittance",
                *(f"{s}_side_solar_reflectance" for s in ("front", "back")),
            )
            through, front, back = (
                pane.share(f"{name}_at_normal_incidence", 0.0) for name in names
            )
            solar = Solar(through, front, back)
        else:
            return None
        dirt = pane.share("dirt_correction_factor_for_solar_and_visible_transmittance", 1.0)
        return solar._replace(transmittance=dirt * solar.transmittance)


def _refracting(pane: Entry) -> Solar:
    """By Fresnel's reflection at both faces, and Bouguer's absorption between them."""
    index = pane.number("solar_index_of_refraction", least=1)
    face = ((index - 1) / (index + 1)) ** 2
    kept = math.exp(-pane.stated("solar_extinction_coefficient") * pane.positive("thickness"))
    through = (1 - face) ** 2 * kept / (1 - (face * kept) ** 2)
    reflected = face * (1 + through * kept)
    return Solar(through, reflected, reflected)


def _equivalent(pane: Entry) -> Solar:
    def total(side: str, what: str) -> float:
        fields = (f"{side}_side_beam_{way}_solar_{what}" for way in ("beam", "diffuse"))
        return sum(pane.share(field, 0.0) for field in fields)

    front, back = total("front", "reflectance"), total("back", "reflectance")
    return Solar(total("front", "transmittance"), front, back)


def _spectral(data: Entry) -> Solar:
    # The first rows are numbered fields, and the rest repeat.
    numbered = [m[1] for f in data.fields if (m := re.fullmatch(r"wavelength(_\d+)", f))]
    sets = [*((data, suffix) for suffix in numbered), *((row, "") for row in data.each())]
    rows = sorted(
        [row.number(f"{f}{suffix}", 0.0) for f in SPECTRAL_FIELDS] for row, suffix in sets
    )
    if not rows:
        data.refuse("it has no wavelengths. Add them.")
    wavelength, *columns = np.array(rows).T
    through, front, back = (np.interp(WAVELENGTHS, wavelength, column) for column in columns)
    return Solar(through, front, back, _solar_spectrum())


@cache
def _solar_spectrum() -> FloatArray:
    """The share of the direct sun at each of WAVELENGTHS, by ASTM G173."""
    from pvlib.spectrum import get_reference_spectra

    power = np.asarray(get_reference_spectra(1000 * WAVELENGTHS)["direct"], float)
    return power / power.sum()
