"""The Resolve tab, worked as a visitor works it."""

import numpy as np
import pytest
from playwright.sync_api import expect

from afs.examples import load_example

MODEL = "Bokeh.documents[0].get_model_by_name"


@pytest.fixture
def resolver(visitor):
    visitor.page.locator(".bk-tab", has_text="Resolve").click()
    visitor.shows("fit-summary", "Lack of fit")
    until(visitor, f"{MODEL}('fit-S-vertices').data.x.length === 3")
    return visitor


def until(visitor, condition):
    visitor.page.wait_for_function(condition)
    visitor.page.locator(".resolve.current").wait_for()
    visitor.painted()


def moved_from(visitor, before):
    until(visitor, f"Math.abs({MODEL}('fit-S-vertices').data.x[1] - {before[1, 0]}) > 1e-6")


def test_a_weight_moves_the_fit_but_not_the_afs(resolver):
    before, serial = resolver.vertices("fit-S"), resolver.scene["serial"]
    resolver.page.locator(".bk-input-group", has_text="Smooth C: ").locator(".noUi-base").click()
    moved_from(resolver, before)
    resolver.shows("terms", "Smooth C")
    assert resolver.scene["serial"] == serial

    fitted = resolver.vertices("fit-S")
    with resolver.page.expect_download() as saved:
        resolver.page.get_by_text("Save C").click()
    assert np.loadtxt(saved.value.path(), delimiter=",", skiprows=1).shape == (120, 4)
    resolver.press("Use in the Ambiguity tab")
    resolver.page.locator(".bk-tab", has_text="Ambiguity").click()
    resolver.wait_for(f"scene.serial > {serial}")
    np.testing.assert_allclose(resolver.vertices("S"), fitted, atol=1e-6)


def test_a_click_on_the_l_curve_takes_its_weight(resolver):
    resolver.shows("l-note", "click a point")
    x, y, weight = (resolver.column("l-points", name)[-1] for name in ("x", "y", "weight"))
    resolver.page.mouse.click(*resolver.pixel("l", x, y, "curve"))
    until(resolver, f"{MODEL}('l-current').data.weight[0] === '{weight}'")
    assert resolver.model("weight-smooth_c", "value") > 0
    resolver.choose("l-term", "Nonnegative C")
    resolver.page.get_by_role("button", name="Reset weights").click()
    resolver.shows("l-note", "every term is zero")


def test_als_draws_its_path_to_the_fit(resolver):
    resolver.choose("method", "MCR-ALS")
    until(resolver, f"{MODEL}('fit-S-path').data.xs.length === 3")
    ends = [trail[-1] for trail in resolver.column("fit-S-path", "xs")]
    np.testing.assert_allclose(ends, resolver.vertices("fit-S")[:, 0], atol=0.01)


def test_a_scheme_gives_constants_and_a_bad_one_removes_the_fit(resolver):
    resolver.choose("method", "First-order kinetic scheme")
    resolver.shows("model", "Set 1 (shown)")
    resolver.choose("sets", "Set 2")
    resolver.shows("model", "Set 2 (shown)")
    resolver.type("scheme", "A + <b>B</b>")
    resolver.shows("fit-summary", '"A + <b>B</b>" is no chain')
    until(resolver, f"{MODEL}('fit-S-fit').data.xs.length === 0")
    expect(resolver.page.get_by_role("button", name="Keep", exact=True)).to_be_disabled()


def test_a_kept_solution_is_drawn_only_where_it_belongs(resolver):
    resolver.type("keep-name", "<i>mine</i>")
    resolver.press("Keep")
    resolver.shows("kept", "<i>mine</i>")
    until(resolver, f"{MODEL}('fit-C-kept_profiles').data.xs.length === 3")
    resolver.page.locator(".components").get_by_role("button", name="2", exact=True).click()
    resolver.shows("kept", "Not drawn")
    until(resolver, f"{MODEL}('fit-C-kept_profiles').data.xs.length === 0")
    resolver.page.locator(".kept").get_by_role("button").click()
    expect(resolver.page.locator(".kept").get_by_role("button")).to_have_count(0)


def test_a_brushed_peak_highlights_its_spectrum(resolver):
    resolver.choose("method", "Peak group analysis")
    resolver.shows("fit-summary", "window")
    example = load_example("consecutive")
    peak = example.data.column_axis[example.S[:, 0].argmax()]
    resolver.point_at(resolver.pixel("fit-S", peak - 10, 0.5, "profiles"))
    resolver.page.mouse.down()
    resolver.point_at(resolver.pixel("fit-S", peak + 10, 0.5, "profiles"))
    resolver.page.mouse.up()
    until(resolver, f"{MODEL}('fit-S-fit').data.width.length === 3")
    assert np.argmax(resolver.column("fit-S-fit", "width")) == 0


def test_the_folded_sections_examine_the_fit(resolver, tmp_path):
    example, path = load_example("consecutive"), tmp_path / "amounts.csv"
    table = np.c_[example.data.row_axis, example.C][::10]
    np.savetxt(path, table, delimiter=",", header="time,first,second,third", comments="")
    resolver.unfold("Reference amounts")
    resolver.page.locator(".amounts input.filepond--browser").set_input_files(path)
    resolver.shows("agreement", "RMSEP")
    expect(resolver.page.locator(".agreement tr")).to_have_count(4)
    resolver.unfold("Residuals")
    resolver.shows("residuals", "A good fit")
    resolver.unfold("Signal contribution near this fit")
    resolver.shows("box-shares", "max")
    resolver.unfold("Sweep over s")
    resolver.press("Run the sweep")
    expect(resolver.page.locator(".sweep tr")).to_have_count(7)
