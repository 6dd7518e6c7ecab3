"""Case reports: one HTML file that needs neither the server nor a network, and prints well."""

from pathlib import Path

from dash import Dash
from flask import Response, request
from werkzeug.utils import secure_filename

from tsdash.store.database import Store
from tsdash.web.links import parse_address
from tsdash.web.reports.document import Report, render
from tsdash.web.reports.event import event_report
from tsdash.web.reports.lead import lead_report
from tsdash.web.reports.series import series_report


def register(app: Dash, store: Store) -> None:
    assets = Path(app.config.assets_folder)

    def download(report: Report) -> Response:
        name = secure_filename(f"case {report.name}")[:100]
        headers = {"Content-Disposition": f'attachment; filename="{name}.html"'}
        return Response(render(report, assets), mimetype="text/html", headers=headers)

    @app.server.get("/report/series")
    def report_on_series() -> Response:
        return download(series_report(store, parse_address(request.full_path)[1]))

    @app.server.get("/report/lead")
    def report_on_lead() -> Response:
        return download(lead_report(store, parse_address(request.full_path)[1]))

    @app.server.get("/report/event")
    def report_on_event() -> Response:
        return download(event_report(store, parse_address(request.full_path)[1]))
