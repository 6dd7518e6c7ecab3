"""The top of the series page, read as text."""

import re
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import update

from tests.runs.panel_building import TIME, add_flows, noisy
from tests.support.results import run_totals
from tests.web.pages.series.made_up import flows, series_id
from tsdash.figures.fitted import fit_figure
from tsdash.runs.run import run_panel
from tsdash.store.tables.runs import results
from tsdash.web.pages.series import story
from tsdash.web.pages.series.answers import happened
from tsdash.web.pages.series.answers.sureness import sureness
from tsdash.web.pages.series.answers.whereabouts import whereabouts
from tsdash.web.pages.series.case import Case, shown_case
from tsdash.web.pages.series.request import Request


def case_of(store, number, **query):
    return shown_case(store, Request({"id": str(number), **query}))


def total_id(store, scope, origin="CN"):
    with store.read() as connection:
        return next(number for number, key, _ in run_totals(connection, 1, scope) if key.origin == origin)


def went(store, case):
    with store.read() as connection:
        return str(whereabouts(connection, case))


def figure_of(case):
    return happened.trade_chart(case).children[1].figure


def test_a_total_has_a_page_like_any_other_and_its_series_lead_to_it(fitted):
    total, price = (case_of(fitted, total_id(fitted, scope)) for scope in ("total", "price"))
    summed = sum(tonnes for key, tonnes in flows().items() if key[1] == "CN")
    assert story.title(total).endswith("China → All destinations")
    assert f"from {summed[4:16].mean():,.0f} t to {summed[16:28].mean():.0f} t a month" in happened.sentence(total)
    assert "of all imports of this product" in str(sureness(total))
    assert happened.sentence(price) == "The unit price stayed at 2,000 EUR/t throughout."
    of_series = went(fitted, case_of(fitted, series_id(fitted, "CN")))
    assert f"id={total.series.series_id}'" in of_series and f"id={price.series.series_id}'" in of_series
    assert "product=40112090&origin=CN" in went(fitted, total)


@pytest.mark.parametrize("origin", ["CN", "TH"])
def test_what_fell_and_what_gained_name_their_lead(fitted, origin):
    assert re.search(
        r"Lead \d.*China −1,\d+ t a month.*Thailand up", went(fitted, case_of(fitted, series_id(fitted, origin)))
    )


def test_a_series_outside_any_story_says_so(fitted):
    assert "part of no lead" in went(fitted, case_of(fitted, series_id(fitted, "US")))


def test_a_refit_is_sized_from_the_observed_months_too(fitted):
    number = series_id(fitted, "VN")
    stored, refit = case_of(fitted, number), case_of(fitted, number, B="1")
    assert refit.size(refit.shift) == stored.size(stored.shift)


def test_a_run_without_observed_sizes_shows_its_fitted_ones(fitted):
    with fitted.write() as connection:
        connection.execute(update(results).values(level_before=None, level_after=None, percent=-61, money=-5e5))
    case = case_of(fitted, series_id(fitted, "CN"))
    height = f"{-case.result.height:.0f} t"
    assert happened.sentence(case) == f"Imports fell by {height} a month (−61%, worth €500k) in May 2018."
    assert not any(trace["name"].startswith("Before") for trace in figure_of(case)["data"])


def test_a_month_in_doubt_is_told_and_shaded(fitted, monkeypatch):
    case = case_of(fitted, series_id(fitted, "CN"))
    assert "may have begun" not in story.particulars(case)
    monkeypatch.setattr(Case, "doubt", lambda self, shift: (16, 19))
    assert happened.sentence(case).endswith("around May 2018.")
    assert "It may have begun in any month from Apr 2018 to Jul 2018." in story.particulars(case)
    (band,) = (shape for shape in figure_of(case)["layout"]["shapes"] if shape.get("name") == "doubt")
    assert (band["x0"][:7], band["x1"][:7]) == ("2018-03", "2018-07")


def test_the_markets_line_shows_its_swings_and_no_shift(fitted):
    case = case_of(fitted, series_id(fitted, "CN"))
    lockdown = np.where(TIME == 39, 0.5, 1.0)
    line = happened.market_at_level(replace(case, series=replace(case.series, market_line=lockdown)))
    assert line == pytest.approx(case.result.level_before * lockdown)


def test_a_held_finding_says_why_it_is_still_flagged(fitted):
    case = case_of(fitted, series_id(fitted, "CN"))
    words = str(sureness(replace(case, result=replace(case.result, q_value=0.2, held=True))))
    assert "'Flagged'" in words and "stays until it has clearly faded" in words


def test_a_mean_that_rests_on_one_month_says_so_and_no_fit_is_drawn_below_zero(sqlite_store):
    spiked = noisy(100) * np.where(TIME < 24, 1, 0.3) + 5000 * (TIME == 20)
    fading = np.maximum(noisy(100, 1) - 2.4 * TIME, 0.1)
    add_flows(sqlite_store, {("401110", "CN", "IT"): spiked, ("401120", "TH", "IT"): fading})
    run_panel(sqlite_store, workers=1)
    spike, fade = (case_of(sqlite_store, series_id(sqlite_store, origin)) for origin in ("CN", "TH"))
    assert "Most of the higher mean is one month, Sep 2022." in story.particulars(spike)
    drawn = fit_figure(fade.fit, fade.timeline, forecast=12)["data"]
    assert fade.fit.fitted.min() < 0 and min(min(trace["y"]) for trace in drawn) == 0
