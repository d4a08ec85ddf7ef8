"""The entry point for `panel serve dashboard/app.py`."""

from dashboard.page import TITLE, build_page

build_page().servable(title=TITLE)
