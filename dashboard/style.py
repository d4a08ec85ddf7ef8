"""The colours and the small print that all views share. Text that passes through here is escaped."""

import html
import re
from typing import Any

import panel as pn

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#F0E442")
NEUTRAL = "#94846C"
INK = "#1F2933"
FAINT_INK = "#56616D"
ALARM = "#B3261E"
HOVER = "#5B2A86"
CHECK = "#7A0043"
OUTER_FILL, OUTER_LINE = "#EDF0F3", "#6B7682"
INNER_FILL, INNER_LINE = "#CED5DC", "#A3ADB8"
BEFORE = "#8792A0"
SLACK_WORDS = {"omega": "ω", "tolerance": "tolerance", "limit": "limit"}
AFS_NAMES = {"C": "Concentration AFS", "S": "Spectral AFS"}


def colour_of(components: tuple[int, ...]) -> str:
    """A segment in which components have merged belongs to none of them."""
    return COLOURS[components[0]] if len(components) == 1 else NEUTRAL


def markup(content: str = "", **options: Any) -> pn.pane.HTML:
    """A pane for HTML in which the caller has escaped all outside text."""
    return pn.pane.HTML(content, **{"disable_math": True, "sizing_mode": "stretch_width", **options})


def caption(text: str = "", **options: Any) -> pn.pane.HTML:
    """A line of small print; the text is shown as it is, never as HTML."""
    return markup(html.escape(text), styles={"color": FAINT_INK, "overflow-wrap": "anywhere"}, **options)


def small_print(text: str) -> str:
    return f"<div style='font-size: 12px; color: {FAINT_INK}; margin-top: 3px'>{with_subscripts(text)}</div>"


def component_label(component: int, name: str) -> str:
    dot = f"<span style='color: {COLOURS[component]}'>●</span>"
    return f"<b style='white-space: nowrap'>{dot} {html.escape(name)}</b>"


def plain_label(text: str) -> str:
    """Break the delimiters that Bokeh reads as TeX, with an invisible character."""
    return re.sub(r"(\$(?=\$)|\\(?=[\[(]))", "\\1\u2060", text)


def with_subscripts(text: str) -> str:
    """Escaped text, with ε_C and ε_S typeset."""
    return re.sub(r"ε_([CS])\b", r"ε<sub style='line-height: 0'>\1</sub>", html.escape(text))
