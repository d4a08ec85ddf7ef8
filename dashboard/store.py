"""One visitor's state. Controls change it or its `analysis`, and views watch it."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import param
from numpy.typing import ArrayLike

from afs.analysis import Analysis
from afs.dataset import Dataset
from afs.errors import AFSError
from afs.factorization import Factorization
from afs.feasible.compute import suggested_components
from afs.jit import compile_progress
from afs.progress import Listener, Progress
from afs.reduce.subspace import FACTORS, Factor
from dashboard.frames.frame import MAX_SHOWN_COMPONENTS, Frame, build_frame
from dashboard.frames.scales import Display
from dashboard.jobs import Loop, Runner
from dashboard.sources import Loaded, Source

# Work that ends sooner is never marked as pending, so that a moving slider does not make the page flicker.
TICK = 0.25

_log = logging.getLogger(__name__)


class Store(param.Parameterized):
    """Every message here is plain text, which a view has to escape."""

    source = param.Parameter(doc="The example or file last asked for, even if it could not be read.")
    read_options = param.Dict({}, doc="The user's corrections to how that file is read.")
    reading = param.Parameter(doc="What was understood of that file, even if reading it failed.")
    loaded = param.Parameter(doc="The data in use.")
    frame = param.Parameter(doc="The last result, ready to draw.")
    waiting = param.Parameter(doc="The `Progress` of work that has kept the user waiting, or None.")
    read_error = param.String(doc="Why the source could not be read.")
    solve_error = param.String(doc="Why the settings have no result.")
    complaint = param.String(doc="Why the last input was refused.")

    def __init__(self, loop: Loop) -> None:
        super().__init__()
        self.loop, self.analysis = loop, Analysis()
        self._reader, self._solver = Runner(loop), Runner(loop)
        self._crop_lock = threading.Lock()
        self._loaded_from: Source | None = None
        self._wait = 0  # numbers the waits, so that the timer of an earlier one does nothing
        settings = [name for name in self.analysis.param if name != "name"]
        self.analysis.param.watch(lambda *_: self.refresh(), settings)

    @property
    def stale(self) -> bool:
        """Whether the frame must not be taken for the result of the present settings."""
        return self.frame is None or self.waiting is not None or bool(self.solve_error)

    def guarded(self, action: Callable[..., None]) -> Callable[..., None]:
        """The action, with whatever it raises shown as a message."""

        def attempt(*arguments: Any) -> None:
            try:
                action(*arguments)
            except Exception as error:
                self.complaint = explain(error)

        return attempt

    def open(self, source: Source, options: Mapping[str, Any], loaded: Loaded | None = None) -> None:
        """Read a source, unless it comes `loaded`. The data in use stay until that has worked."""
        reading = self.reading if source == self.source else None
        self.param.update(
            source=source, read_options=dict(options), reading=reading, read_error="", complaint=""
        )
        self._begin_wait()
        self._reader.submit(
            lambda _: loaded or source.load(options), self.guarded(partial(self._use, source)), self._unread
        )

    def refresh(self) -> None:
        self.complaint = ""
        if self.loaded is None:
            return
        self._begin_wait()
        work = partial(self._solve, self.loaded)
        self._solver.submit(work, self._show, self._unsolved, partial(self._show_meanwhile, self.loaded))

    def pick(self, factor: Factor, points: ArrayLike) -> None:
        """Like `Analysis.pick`, but for the result on the page, which needs no solving on the loop."""
        self.analysis.picked = Factorization.from_points(self.frame.result.problem.subspace, factor, points)

    def cropped(self) -> Dataset:
        """For worker threads, which must all get the same object since results are cached on it."""
        with self._crop_lock:
            return self.analysis.cropped

    def close(self) -> None:
        self._reader.cancel()
        self._solver.cancel()

    def _use(self, source: Source, loaded: Loaded) -> None:
        settings = dict.fromkeys(("row_range", "column_range", "weights_c", "weights_s", "picked"))
        if source != self._loaded_from:
            s = loaded.example and loaded.example.n_components
            settings.update(n_components=s, eps_c=None, eps_s=None)
        self._loaded_from = source
        with param.parameterized.batch_call_watchers(self):
            self.param.update(loaded=loaded, reading=loaded.data.reading, solve_error="")
            self.analysis.param.update(data=loaded.data, **settings)
        if not self._solver.busy:
            self.refresh()

    def _unread(self, error: Exception) -> None:
        self._settle(read_error=explain(error), reading=getattr(error, "reading", None) or self.reading)

    def _solve(self, loaded: Loaded, progress: Listener) -> Frame:
        """Runs on a thread. A setting that changes while it is read here also overtakes this job."""
        analysis = self.analysis
        with self._crop_lock:
            request = analysis.request
        display = Display(analysis.norm, analysis.scaling, {f: analysis.weights(f) for f in FACTORS})
        if request.n_components is None:
            progress(Progress("Decomposing the data", 0.0))
            s = min(suggested_components(request.data), MAX_SHOWN_COMPONENTS)
            request = replace(request, n_components=s)
        result = analysis.solve(request, progress)
        return build_frame(result, analysis.factorization_in(result), display, loaded.example)

    def _show(self, frame: Frame) -> None:
        self._settle(frame=frame, solve_error="")

    def _show_meanwhile(self, loaded: Loaded, frame: Frame) -> None:
        if loaded is self.loaded:
            self._restart_timer()
            self._show(frame)

    def _unsolved(self, error: Exception) -> None:
        self._settle(solve_error=explain(error))

    def _settle(self, **outcome: Any) -> None:
        try:
            self.param.update(**outcome, waiting=self.waiting if self._busy else None)
        except Exception as error:  # a view failed, so the page may be half drawn
            self.solve_error = explain(error)

    @property
    def _busy(self) -> bool:
        return self._reader.busy or self._solver.busy

    def _begin_wait(self) -> None:
        if not self._busy:
            self._restart_timer()

    def _restart_timer(self) -> None:
        self._wait += 1
        self.loop.post(partial(self._tick, self._wait), TICK)

    def _tick(self, wait: int) -> None:
        if wait != self._wait or not self._busy:
            return
        if self._reader.busy:
            self.waiting = Progress(f"Reading {self.source.name}", 0.0)
        elif (compiled := compile_progress()) is not None:
            self.waiting = Progress("Compiling the solver, once after installing (about 20 s)", compiled)
        else:
            self.waiting = self._solver.progress or Progress("Computing", 0.0)
        self.loop.post(partial(self._tick, wait), TICK)


def explain(error: Exception) -> str:
    """The message for the page. The traceback of an unexpected error goes to the server's log."""
    if isinstance(error, AFSError):
        return str(error)
    _log.error("Unexpected error", exc_info=error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Crop or bin the data."
    return f"Something unexpected went wrong ({type(error).__name__}: {error}). Your data and settings stay."
