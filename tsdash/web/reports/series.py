"""The case report of a series."""

from dash import html
from dash.development.base_component import Component

from tsdash.store.database import Store
from tsdash.web.components.parts import section
from tsdash.web.pages.series import charts, story, tables
from tsdash.web.pages.series.answers import first_sight
from tsdash.web.pages.series.answers.whereabouts import whereabouts
from tsdash.web.pages.series.case import Case, Choice, shown_case
from tsdash.web.pages.series.measures import measures_card
from tsdash.web.pages.series.request import Request
from tsdash.web.reports import record
from tsdash.web.reports.document import Report


def series_report(store: Store, query: dict[str, str]) -> Report:
    case = shown_case(store, Request(query))
    series, run = case.series, case.run
    with store.read() as connection:
        parts = [
            html.P(story.subtitle(case), className="muted"),
            first_sight(case, whereabouts(connection, case)),
            *charts.main_card(case),
            *_refit(case),
            *charts.search_cards(case),
            *charts.coefficients_card(case),
            *measures_card(case),
            *record.dated_notes(case.notes),
            record.verdict(connection, run, [(series.series_id, case.judged_rank)]),
            record.sources(connection, run, [series.series_id]),
            record.settings(run, case.request.address(), *_refit_settings(case)),
        ]
    return Report(f"{series.product} {series.origin} {series.destination}", story.title(case), parts)


def _refit(case: Case) -> list[Component]:
    if case.refit is None:
        return []
    warnings = [html.P(warning, className="notice warn") for warning in case.refit.warnings]
    return [section("The refit beside the stored result", *warnings, tables.comparison(case))]


def _refit_settings(case: Case) -> list[Component]:
    if case.refit is None:
        return []
    choice = Choice.of(case.refit)
    return [html.P(f"The figures show a refit with A/B/G = {choice} and a coverage of {choice.coverage:g}.")]
