"""The optional libraries of the `formats` extra, imported when a file needs one."""

from importlib import import_module
from typing import Any

from afs.errors import ReadError

_PACKAGES = {
    "brukeropus": "brukeropus",
    "renishawWiRE": "renishawWiRE",
    "spectrochempy_omnic": "spectrochempy-omnic requests",  # it imports requests without declaring it
}


def library(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        command = f"pip install {_PACKAGES[module.partition('.')[0]]}"
        raise ReadError(f"This format needs a library that is not installed. Run: {command}") from None


def require(condition: object, what: str) -> None:
    """Stop at a size or offset that a library would trust, and then hang or exhaust the memory on."""
    if not condition:
        raise ReadError(f"The file is damaged or cut short ({what}). Save or copy it again.")
