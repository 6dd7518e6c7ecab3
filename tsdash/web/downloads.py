"""A table as a download."""

from io import BytesIO

from flask import Response, current_app, request, send_file

from tsdash.exports.table import Table
from tsdash.exports.writer import csv_bytes, xlsx_bytes


def download_table(table: Table, name: str, kind: str) -> Response:
    """`kind` is csv or xlsx. A workbook's links lead back to the address that it was asked from."""
    scheme = "https" if request.is_secure else current_app.config["PREFERRED_URL_SCHEME"]
    content = csv_bytes(table) if kind == "csv" else xlsx_bytes(table, site=f"{scheme}://{request.host}")
    return send_file(BytesIO(content), as_attachment=True, download_name=f"{name}.{kind}")
