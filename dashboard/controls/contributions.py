"""Each component's smallest and largest share of the signal, computed only while the section is open."""

import panel as pn
from panel.viewable import Viewable

from afs.factorization import Factorization
from afs.feasible.contribution import Contribution
from dashboard import style
from dashboard.controls.widgets import button, lazy_fold
from dashboard.store import Store
from dashboard.views.status import errand_text

_ABOUT = (
    "Each component's smallest and largest share of the signal, as found by a local solver: the true range "
    "may be wider. Click a share to see its solution."
)


def contribution_controls(store: Store) -> pn.Card:
    return lazy_fold("Signal contribution", lambda card: _content(store, card))


def _content(store: Store, card: pn.Card) -> list[Viewable]:
    errand = store.contributions
    state = style.markup(margin=(2, 10))
    table = pn.Column(css_classes=["contributions"], sizing_mode="stretch_width", margin=(0, 10, 8, 10))

    def request(*_: object) -> None:
        result = store.result
        if result is not None and not card.collapsed and errand.outcome is None and errand.waiting is None:
            errand.start("Looking for the extremes", lambda _: result.contributions)
        show_state()

    def show_state(*_: object) -> None:
        if store.result is None:
            state.object = "Waiting for the final result."
        else:
            state.object = "Nothing is feasible." if store.result.empty else errand_text(errand)

    def show_table(*_: object) -> None:
        table.objects = [contribution_row(store, one) for one in errand.outcome or ()]

    card.param.watch(request, "collapsed")
    store.param.watch(request, "result", precedence=1)  # once the store has dropped the old outcome
    errand.param.watch(show_state, ["waiting", "error"])
    errand.param.watch(show_table, "outcome")
    request()
    return [style.markup(style.small_print(_ABOUT), margin=(0, 10)), state, table]


def contribution_row(store: Store, contribution: Contribution) -> pn.Row:
    def extreme(word: str, share: float, factorization: Factorization) -> pn.widgets.Button:
        return button(
            store,
            f"{word} {100 * share:.1f}%",
            f"Show the solution in which this component has its {word}imum share of the signal.",
            lambda: store.analysis.param.update(picked=factorization),
            width=84,
            margin=(1, 0, 1, 3),
        )

    label = style.component_label(contribution.component, store.frame.names[contribution.component])
    return pn.Row(
        style.markup(label, margin=0, align="center", styles={"min-width": "0", "overflow": "hidden"}),
        extreme("min", contribution.least, contribution.least_at),
        extreme("max", contribution.most, contribution.most_at),
        sizing_mode="stretch_width",
    )
