"""Finding a product's market by name or code."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.reference.products import CHAPTER, HEADING, ProductNames, is_code, search_words
from tsdash.store.runs import markets
from tsdash.web.components.formatting import plural
from tsdash.web.links import url
from tsdash.web.lists import keys, memo
from tsdash.web.lists.view import View

MOST_LISTED = 100


def search_box(view: View, text: str = "") -> Component:
    """A form that assets/pages/market.js sends."""
    box = dcc.Input(text, id="market-search", type="search", placeholder="Product name or code", maxLength=200)
    fields = [
        html.Label([html.Span("Find a product", className="unseen"), box]),
        html.Button("Find", className="button"),
    ]
    target: dict[str, Any] = {"data-address": view.unfiltered_link()}
    return html.Form(fields, id="market-find", className="row", role="search", **target)


def chooser(connection: Connection, view: View, text: str, problem: str = "") -> Component:
    """The products that match; or, where those are many, their headings or chapters."""
    run, words = view.run, search_words(text[:200])[: keys.MOST_WORDS]
    products = memo.parts.get(connection, run, "traded products", lambda: _products(connection, view))
    names = view.names
    found = [
        product
        for product in products
        if all(product.startswith(word) if word.isdecimal() else names.matches(product, word) for word in words)
    ]
    entries = _entries(found)
    listing = [_entry(view, names, code, entries[code], words) for code in sorted(entries)[:MOST_LISTED]]
    nothing = html.P("No product of this run matches." if words else "This run has no trade.", className="empty")
    more = len(entries) - MOST_LISTED
    return html.Div(
        [
            html.Div([html.H1("Markets"), search_box(view, text)], className="page-head"),
            html.P(f"{problem} Choose a product.", className="notice warn") if problem else None,
            html.P("Choose a product to see who supplies it, at what price, and what changed.", className="muted"),
            html.Div(html.Ul(listing, id="market-products") if found else nothing, className="card"),
            html.P(f"And {more:,} more: narrow the search.", className="hint") if more > 0 else None,
        ],
        className="page market-chooser",
    )


def _products(connection: Connection, view: View) -> list[str]:
    panel_id = view.run.panel_id
    return sorted({code for flow in markets.FLOWS for code in markets.traded_products(connection, panel_id, flow)})


def _entries(products: Sequence[str]) -> Counter[str]:
    """The number of products under each entry, at the finest level that fits on the page."""
    for digits in (None, HEADING, CHAPTER):
        entries = Counter(product[:digits] if is_code(product) else product for product in products)
        if len(entries) <= MOST_LISTED:
            break
    return entries


def _entry(view: View, names: ProductNames, code: str, count: int, words: Sequence[str]) -> Component:
    """A group opens its list, unless it is a heading, whose codes the market adds up."""
    place = {name: view.get(name) for name in ("run", "panel", "measure")}
    narrower = {"q": " ".join([*(word for word in words if not word.isdecimal()), code])}
    address = url(view.path, **place, **(narrower if count > 1 and len(code) == CHAPTER else {"product": code}))
    parts = [
        html.Span(names.code(code), className="code"),
        html.B(names.short(code)),
        html.Span(plural(count, "code") if count > 1 else names.full(code), className="muted"),
    ]
    return html.Li(html.A(parts, href=address, title=names.hover(code)))
