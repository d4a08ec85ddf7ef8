"""Limits on both axes. An empty field sets no limit."""

import math

import panel as pn

from afs.errors import AFSError
from dashboard.controls.widgets import WIDE, Inputs, fold, parse_number
from dashboard.store import Store


def crop_controls(store: Store) -> pn.Card:
    return fold("Crop", _limits(store, "row", "Spectra"), _limits(store, "column", "Channels"))


def _limits(store: Store, side: str, items: str) -> pn.Row:
    analysis, inputs, setting = store.analysis, Inputs(store), f"{side}_range"
    fields = [
        pn.widgets.TextInput(
            label=label, description=analysis.param[setting].doc, css_classes=[f"{side}_{end}"], **WIDE
        )
        for label, end in ((f"{items} from", "from"), ("to", "to"))
    ]

    def crop(_: str) -> None:
        try:
            limits = [
                parse_number(field.value, "A limit") if field.value.strip() else unlimited
                for field, unlimited in zip(fields, (-math.inf, math.inf), strict=True)
            ]
        except AFSError:
            show()
            raise
        analysis.param.update({setting: tuple(sorted(limits)) if any(map(math.isfinite, limits)) else None})

    def show(*_: object) -> None:
        if analysis.data is None:
            return
        axis = getattr(analysis.data, f"{side}_axis")
        limits = getattr(analysis, setting) or (-math.inf, math.inf)
        with inputs.showing():
            for field, limit, end in zip(fields, limits, (axis.min(), axis.max()), strict=True):
                field.param.update(
                    value=f"{limit:.15g}" if math.isfinite(limit) else "", placeholder=f"{end:g}"
                )

    for field in fields:
        inputs.on(field, crop)
    analysis.param.watch(show, ["data", setting])
    return pn.Row(*fields, sizing_mode="stretch_width")
