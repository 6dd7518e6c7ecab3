"""The digest as one HTML file, which loads nothing and can be sent by mail."""

from collections.abc import Sequence
from importlib.metadata import version

from markupsafe import Markup
from sqlalchemy import Connection

from tsdash.store.common import now
from tsdash.store.runs.run_reading import Run
from tsdash.web.components.digest import digest, title
from tsdash.web.lists.rendering import render
from tsdash.web.reports.document import markup
from tsdash.web.static import assets_folder

_STYLESHEETS = ("base.css", "pages/digest.css")


def document(connection: Connection, runs: Sequence[Run], dashboard: str) -> str:
    """The digests of these runs, with links to the dashboard at that address."""

    def link(words: str, address: str) -> Markup:
        return Markup('<a href="{}">{}</a>').format(dashboard + address, words)

    return render(
        "digest.html",
        title=title(runs[0]),
        styles=Markup("\n".join((assets_folder() / name).read_text(encoding="utf-8") for name in _STYLESHEETS)),
        body=markup([digest(connection, run, link) for run in runs]),
        made=f"{now():%Y-%m-%d %H:%M} UTC",
        version=version("tsdash"),
    )
