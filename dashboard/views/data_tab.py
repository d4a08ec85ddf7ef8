"""The Data tab, which is built off the event loop and only while it is open."""

import panel as pn
from panel.viewable import Viewable

from afs.progress import Listener, Progress
from afs.reduce.rank import advise_rank
from dashboard.errand import explain
from dashboard.jobs import Runner
from dashboard.store import Store
from dashboard.style import caption


class DataTab:
    def __init__(self, store: Store) -> None:
        self.panel = pn.Column(sizing_mode="stretch_width", margin=(8, 0))
        self._store, self._runner = store, Runner(store.loop)
        self._open = self._up_to_date = False
        store.analysis.param.watch(lambda *_: self._invalidate(), ["data", "row_range", "column_range"])

    def set_open(self, is_open: bool) -> None:
        self._open = is_open
        if is_open and not self._up_to_date:
            self._up_to_date = True
            self._put([caption("Drawing the data…")])
            self._runner.submit(self._build, self._put, lambda error: self._put([caption(explain(error))]))

    def _invalidate(self) -> None:
        self._up_to_date = False
        self._runner.cancel()
        self._put([])
        self.set_open(self._open)

    def _put(self, views: list[Viewable]) -> None:
        self.panel.objects = views

    def _build(self, progress: Listener) -> list[Viewable]:
        # HoloViews takes a second to import, and the first picture does not need it.
        from dashboard.views.data_plots import data_plots
        from dashboard.views.rank import rank_view

        data = self._store.analysis.cropped
        plots = data_plots(data)
        progress(Progress("Judging the number of components", 0.5))
        return [plots, rank_view(data, advise_rank(data.decomposition))]
