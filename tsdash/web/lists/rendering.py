"""The templates of the lists, and what each of them can use."""

from collections.abc import Hashable
from functools import lru_cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from tsdash import periods
from tsdash.casework import novelty
from tsdash.reference.countries import country_name
from tsdash.runs.choosing import unusual_settings
from tsdash.store.casework.verdicts import OUTCOMES
from tsdash.web.access import can_write
from tsdash.web.components import formatting
from tsdash.web.links import series_url
from tsdash.web.lists.keys import country_choices
from tsdash.web.lists.trade import CHOICES as TRADE_CHOICES
from tsdash.web.triage.actions import seen

_templates = Environment(
    loader=PackageLoader("tsdash.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.globals.update(fmt=formatting, country_name=country_name, period_label=periods.label, series_url=series_url)
_templates.globals.update(countries=country_choices, can_write=can_write, outcomes=OUTCOMES, seen=seen)
_templates.globals.update(trade_choices=TRADE_CHOICES)
_templates.globals.update(novelty=novelty)
_templates.filters.update(country_name=country_name, unusual_settings=unusual_settings)


def render(template: str, **context: Any) -> str:
    return _templates.get_template(template).render(context)


def load_templates() -> None:
    for name in _templates.list_templates():
        _templates.get_template(name)


@lru_cache(maxsize=4096)
def _fragment(template: str, *arguments: Hashable) -> Markup:
    """A template's macro `draw`, remembered: most rows of a list were on an earlier page, or on another user's."""
    module: Any = _templates.get_template(template).module
    return Markup(module.draw(*arguments))


_templates.globals["fragment"] = _fragment
