"""For four and more components: the 3-D view, or which projection to look at."""

from itertools import combinations

import panel as pn

from dashboard.controls.widgets import WIDE, Inputs
from dashboard.frames.scales import Axes
from dashboard.store import Store

_SPACE = "3-D"


def view_control(store: Store) -> pn.widgets.Select:
    tip = "The AFS has s − 1 coordinates, and a projection shows two of them."
    menu = pn.widgets.Select(label="View", description=tip, visible=False, css_classes=["view"], **WIDE)
    inputs = Inputs(store)
    views: dict[str, Axes | None] = {}

    def show(_: object) -> None:
        s = store.frame.result.n_components
        menu.visible = s > 3
        if s > 3:
            views.clear()
            views.update({_SPACE: None} if s == 4 and not store.no_space else {})
            views.update({_label(axes): axes for axes in combinations(range(s - 1), 2)})
            axes = store.axes_for(s)
            with inputs.showing():
                menu.param.update(options=list(views), value=_label(axes) if axes else _SPACE)

    inputs.on(menu, lambda label: store.param.update(axes=views[label]))
    store.param.watch(show, "frame")
    return menu


def _label(axes: tuple[int, ...]) -> str:
    return f"Projection on coordinates {axes[0] + 1} and {axes[1] + 1}"
