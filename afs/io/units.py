"""One spelling for each unit, so that files of different programs can be compared."""

import re

import numpy as np

_ORDINATES = {
    "Abs": r"abs|absorbance|absorbanz|absorbancia|extinktion|optical density|od",
    "T": r"trans|transmi(?:ttance|ssion|tancia)",
    "R": r"refl|reflect(?:ance|ion|ancia)",
}
_ABSCISSAS = {
    "cm⁻¹": r"cm\W{0,2}[1¹]|1/cm|wavenumber",
    "nm": r"\bnm\b|nanomet",
    "µm": r"\b[uµμ]m\b|micro(?:n|met)",
    "keV": r"\bkev\b",
    "eV": r"\bev\b",
}


def ordinate(title: str, values: np.ndarray) -> str:
    """The unit that a title names, of Abs, %T, T, %R and R; else the empty string."""
    words = title.lower().replace("_", " ")
    letter = re.sub(r"[\s%()\[\]]|percent", "", words)
    for unit, pattern in _ORDINATES.items():
        if letter == unit[0].lower() or re.search(rf"\b(?:{pattern})\b|% ?{unit.lower()}\b", words):
            # Many programs write "transmittance" over percentages too.
            percent = "%" in words or "percent" in words or np.any(values > 2)
            return f"%{unit}" if percent and unit != "Abs" else unit
    return ""


def abscissa(title: str) -> str:
    """The unit that the title of a spectral axis names, or ""."""
    return next((unit for unit, pattern in _ABSCISSAS.items() if re.search(pattern, title.lower())), "")


def axis_title(unit: str) -> str:
    """A title for an axis of which a file gives only the unit."""
    known = abscissa(unit)
    quantity = {"cm⁻¹": "Wavenumber", "nm": "Wavelength", "µm": "Wavelength"}.get(known, "Energy")
    return f"{quantity} ({known})" if known else unit
