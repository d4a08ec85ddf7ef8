"""The numbers behind the plots, as CSV."""

import asyncio
import io
import zipfile

import panel as pn

from afs.errors import AFSError
from afs.io.export import FILE_STEMS, csv_tables
from dashboard.controls.widgets import WIDE, fold
from dashboard.errand import explain
from dashboard.frames.frame import Frame
from dashboard.store import Store

ARCHIVE = "afs_tables.zip"
_KINDS = {"outlines": "AFS outlines", "bands": "Bands", "factor": "Current factor"}
_FILES = {
    "All tables and the settings (zip)": ARCHIVE,
    **{
        f"{label}: {stem}": f"{stem}_{kind}.csv"
        for kind, label in _KINDS.items()
        for stem in FILE_STEMS.values()
    },
}


def download_controls(store: Store) -> pn.Card:
    tip = (
        "Bands are scaled as in the plots; outlines are in the coordinates of the first singular vector norm."
    )
    menu = pn.widgets.Select(label="Table", options=_FILES, description=tip, css_classes=["table"], **WIDE)

    async def content() -> io.BytesIO | None:
        try:
            return io.BytesIO(await asyncio.to_thread(export, store.frame, menu.value))
        except Exception as error:
            store.complaint = explain(error)
            return None

    save = pn.widgets.FileDownload(
        callback=content,
        filename=ARCHIVE,
        label="Save",
        description="Save the chosen numbers of the result that is on the page.",
        disabled=True,
        **WIDE,
    )

    def show(*_: object) -> None:
        ready = not store.stale and store.frame.result.final
        lacking = ready and store.frame.current is None and menu.value.endswith("_factor.csv")
        save.param.update(filename=menu.value, disabled=not ready or lacking)

    menu.param.watch(show, "value")
    store.param.watch(show, ["frame", "waiting", "solve_error"])
    return fold("Download CSV", menu, save)


def export(frame: Frame, name: str) -> bytes:
    if not frame.result.final:
        raise AFSError("The result is still coarse. Save it once it is final.")
    tables = csv_tables(
        frame.result, frame.current, frame.display.scaling, frame.display.weights, frame.names
    )
    if name == ARCHIVE:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, text in tables.items():
                archive.writestr(member, text)
        return content.getvalue()
    if name not in tables:
        raise AFSError("Nothing is feasible, so there are no factors to save.")
    return tables[name].encode()
