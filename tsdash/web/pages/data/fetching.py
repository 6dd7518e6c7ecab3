"""Fetching on the Data page: name a product, press one button, and get the queue."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html
from dash.development.base_component import Component

from tsdash.errors import UserError
from tsdash.reference.countries import EU_MEMBERSHIP
from tsdash.reference.products import SUBHEADING, ProductNames, search_words
from tsdash.sources import comtrade
from tsdash.sources.fetching import Remembered, forget, remembered
from tsdash.sources.query import SERVICES, Query, all_countries, make_query
from tsdash.store.data.labels import product_names
from tsdash.store.database import Store
from tsdash.update import update
from tsdash.web import access, limits, shell
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import section, table
from tsdash.web.links import int_param, url
from tsdash.web.pages.data import forms, jobs
from tsdash.web.pages.data.page_state import Landing, PageState

_PAGE = "/data"
_OFFERED, _MOST_CHOSEN, _LONGEST_SEARCH = 30, 300, 100
_FIELDS = (
    forms.Field("service", "Source", choices=SERVICES),
    forms.Field("flow", "Flow", choices={"import": "Imports", "export": "Exports", "both": "Both"}),
)
_LISTS = ("products", "reporters", "partners")


def fetch_card(store: Store, state: PageState) -> Component:
    """The form, filled as it was if the last fetch failed, and the fetches that an update repeats."""
    form, countries = state.fetch_form, [{"label": name, "value": code} for code, name in all_countries().items()]
    members_first = sorted(countries, key=lambda option: option["value"] not in EU_MEMBERSHIP)
    with store.read() as connection:
        names = product_names(connection, form.get("products", ()))
    products = [_option(names, code) for code in form.get("products", ())]
    fields = [
        _choice("products", "Product", "A name or a code, such as tyres", products, form),
        _choice("reporters", "Reporting countries", "All", members_first, form),
        _choice("partners", "Partners", "All", countries, form),
    ]
    button = html.Button("Fetch and fit", id="data-fetch", className="button primary")
    hint = "Gets five years by the month. The service learns which products and countries you ask for."
    if not comtrade.has_key():
        hint += f" UN Comtrade needs a key in the server's {comtrade.KEY_SETTING}."
    return section(
        "Fetch from Eurostat or UN Comtrade",
        html.Div(fields, className="data-fetch-lists"),
        html.Div(
            [*(forms.control("fetch", one, form.get(one.name)) for one in _FIELDS), button], className="data-fetch"
        ),
        html.P(hint, className="hint"),
        *_remembered(remembered(store)),
    )


def register(app: Dash, store: Store) -> None:
    @app.callback(
        Output("data-products", "options"),
        Input("data-products", "search_value"),
        State("data-products", "value"),
        prevent_initial_call=True,
    )
    def offer_products(typed: Any, chosen: Any) -> list[dict[str, str]]:
        text, kept = str(typed or "")[:_LONGEST_SEARCH], _texts(chosen)
        with store.read() as connection:
            names = product_names(connection, None if text else kept)
        # Either service knows the codes down to the subheading; a longer one has to be typed.
        found = [code for code in names.find(text) if len(code) <= SUBHEADING][:_OFFERED]
        found += [word for word in search_words(text) if word.isdecimal() and len(word) % 2 == 0]
        # The browser searches the options again, by their letters, and would drop "tyres" for "tires".
        return [_option(names, code) | {"search": text} for code in dict.fromkeys([*found, *kept])]

    @app.callback(
        Input("data-fetch", "n_clicks"),
        State({"form": "fetch", "field": ALL}, "value"),
        *(State(f"data-{name}", "value") for name in _LISTS),
        prevent_initial_call=True,
    )
    def start_fetch(_clicks: Any, _choices: Any, *lists: Any) -> None:
        access.require_analyst()
        chosen: dict[str, Any] = dict(zip(_LISTS, map(_texts, lists), strict=True))
        if not chosen["products"]:
            raise UserError("Choose a product first: type its name or its code.")
        form: dict[str, Any] = {"service": "eurostat"} | forms.read(_FIELDS, ctx.states_list[0]) | chosen
        _start(store, make_query(**form), form)

    @app.callback(Input("data-update", "n_clicks"), prevent_initial_call=True)
    def start_update(_clicks: Any) -> None:
        access.require_analyst()
        _start(store, None, {})

    @app.callback(Input({"forget-fetch": ALL}, "n_clicks"), prevent_initial_call=True)
    def forget_fetch(clicks: Any) -> None:
        if any(clicks):
            access.require_analyst()
            forget(store, int_param({"fetch": str(ctx.triggered_id["forget-fetch"])}, "fetch") or 0)
            shell.notify("Updates will leave it out. Its figures stay.")
            shell.navigate(_PAGE)


def _start(store: Store, query: Query | None, form: dict[str, Any]) -> None:
    """A fetch lands in the queue, and an update on the digest."""

    def keep_form(worker: jobs.Worker) -> None:
        with worker.state() as state:
            state.fetch_form = form

    def work(worker: jobs.Worker) -> None:
        outcome = update(store, worker.owner, worker.advance, query)
        remarks = [*(note for _, report in outcome.fetched for note in report.notes), *outcome.skipped]
        if not outcome.runs and outcome.skipped:
            raise UserError(" ".join(["The figures are imported.", *outcome.skipped]))
        panels = [name for _, report in outcome.fetched for name in report.panels]
        run = next((run.id for run in reversed(outcome.runs) if not query or run.panel_name in panels), None)
        with worker.state() as state:
            state.fetch_form = {}
            remark = " ".join(remarks if run else ["Nothing new, so no run was made.", *remarks])
            state.landing = Landing(url("/" if query else "/digest", run=run), remark)

    jobs.start(store, "Fetching", limits.fit_slot(), work, keep_form)
    shell.navigate(_PAGE)


def _choice(name: str, label: str, example: str, options: Any, form: dict[str, Any]) -> Component:
    box = dcc.Dropdown(options, form.get(name, []), id=f"data-{name}", multi=True, placeholder=example, maxHeight=380)
    return html.Div([html.Label(label, htmlFor=f"data-{name}", className="hint"), box], className="field")


def _option(names: ProductNames, code: str) -> dict[str, str]:
    return {"label": names.title(code), "value": code, "title": names.hover(code)}


def _texts(sent: Any) -> list[str]:
    texts = sent or []
    if not isinstance(texts, list) or len(texts) > _MOST_CHOSEN or not all(isinstance(text, str) for text in texts):
        raise UserError(f"Choose up to {_MOST_CHOSEN} entries from each list.")
    return [text[:_LONGEST_SEARCH] for text in texts]


def _remembered(fetches: Sequence[Remembered]) -> list[Component]:
    rows = [
        (
            f"{one.fetched_at:%Y-%m-%d %H:%M}",
            one.query.title,
            fmt.period_name(one.latest, "month"),
            html.Button("Forget", id={"forget-fetch": one.id}, className="button small"),
        )
        for one in fetches
    ]
    button = html.Button("Update now", id="data-update", className="button")
    hint = html.Span("Repeats these for new and revised months, fits, and opens the digest.", className="hint")
    listing = table(("Fetched (UTC)", "Remembered", "Latest month", ""), rows, words=3, id="data-fetches")
    return [listing, html.Div([button, hint], className="data-fetch")] if rows else []
