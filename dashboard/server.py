"""Serve the page to this computer alone."""

import contextlib
import socket
import webbrowser
from pathlib import Path
from typing import Any

from panel.io.server import get_server

from afs.errors import AFSError
from afs.io import ReadingError
from dashboard.page import TITLE, build_page
from dashboard.sources import FIRST_EXAMPLE, Files, Loaded, Source

ADDRESS = "127.0.0.1"


def serve(paths: list[Path], read_options: dict[str, Any], *, port: int, open_browser: bool) -> None:
    """Serve until interrupted. No paths open an example, and port 0 takes any free port."""
    source: Source = Files(tuple(paths)) if paths else FIRST_EXAMPLE
    options = {name: value for name, value in read_options.items() if value is not None}
    loaded = _read_ahead(source, options)
    try:
        port = port or free_port()
        server = get_server(
            lambda: build_page(source, options, loaded),
            port=port,
            address=ADDRESS,
            websocket_origin=[f"{ADDRESS}:{port}", f"localhost:{port}"],
            title=TITLE,
            start=False,
        )
    except (OSError, OverflowError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise AFSError(f"Port {port} cannot be used ({reason}). Choose another with --port.") from None
    server.start()
    url = f"http://{ADDRESS}:{port}/"
    print(f"The dashboard is at {url} (Ctrl+C stops it)", flush=True)
    if open_browser:
        # A browser may not return until it closes, so it is started beside the loop.
        server.io_loop.run_in_executor(None, webbrowser.open, url)
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()


def _read_ahead(source: Source, options: dict[str, Any]) -> Loaded | None:
    """The data, read once for all visitors; None if the page's reading options may yet put them right."""
    try:
        return source.load(options)
    except ReadingError as error:
        reading = error.reading
        if reading and (reading.matrices or reading.separator or reading.spectra_in):
            return None
        raise


def free_port() -> int:
    """The port has to be known before the server starts, since it names the origins that may connect."""
    with socket.socket() as probe:
        probe.bind((ADDRESS, 0))
        return int(probe.getsockname()[1])
