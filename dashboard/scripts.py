"""The code in js/, which runs in the browser."""

from pathlib import Path
from typing import Any

from bokeh.models import CustomJS

_FOLDER = Path(__file__).resolve().parent / "js"


def script(*names: str, **models: Any) -> CustomJS:
    """These files joined into one module, whose default export is called with the models."""
    code = "\n".join((_FOLDER / name).read_text("utf-8") for name in names)
    return CustomJS(code=code, module=True, args=models)
