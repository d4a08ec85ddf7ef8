"""The lines above the tabs: which data are in use, what is being worked on, and what went wrong."""

import html

import panel as pn

from dashboard import style
from dashboard.store import Store

HINT = (
    "Coloured areas hold every solution that fits the data. "
    "Point at one to see its profile, drag a circle to try a solution, or move ε."
)
_ONE_LINE = "white-space: nowrap; overflow: hidden; text-overflow: ellipsis"
_MESSAGE_STYLE = f"""
p {{ margin: 0 0 4px; padding: 7px 12px; overflow-wrap: anywhere; background: #FDECEA;
     border-left: 4px solid {style.ALARM}; border-radius: 4px; }}
"""


def status_view(store: Store) -> pn.Column:
    line = style.markup(height=22, margin=(10, 10, 0, 10), css_classes=["status"], styles={"min-width": "0"})
    messages = style.markup(margin=(0, 10), stylesheets=[_MESSAGE_STYLE], css_classes=["messages"])

    def update(*_: object) -> None:
        line.object = f"<div style='{_ONE_LINE}'>{_activity(store)}</div>"
        messages.object = "".join(f"<p role='alert'>{style.with_subscripts(m)}</p>" for m in _messages(store))

    store.param.watch(update, ["loaded", "waiting", "read_error", "solve_error", "complaint"])
    update()
    return pn.Column(line, messages, sizing_mode="stretch_width")


def _activity(store: Store) -> str:
    if (progress := store.waiting) is not None:
        value = f"value='{progress.fraction:.2f}'" if progress.fraction else ""
        return f"<progress {value}></progress> &nbsp;<b>{html.escape(progress.stage)}…</b>"
    if store.loaded is None:
        return "No data yet."
    name = html.escape(store.loaded.data.name)
    return f"<b>{name}</b> &nbsp;<span style='color: {style.FAINT_INK}'>{HINT}</span>"


def _messages(store: Store) -> list[str]:
    unread, unsolved = store.read_error, store.solve_error
    if unread and store.loaded is not None:
        unread += f" The page still shows {store.loaded.data.name}, as it was read before."
    if unsolved and store.frame is not None:
        unsolved += " The faded plots are from before this change."
    return [message for message in (unread, unsolved, store.complaint) if message]
