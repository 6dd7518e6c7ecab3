"""The headers that keep a browser from leaking or framing the dashboard."""

import base64
import hashlib

from flask import Flask, Response, request

from tsdash.web.access.settings import Access

_STATIC = ("/_dash-component-suites/", "/assets/")
DASH_START = "var renderer = new DashRenderer(window.tsdash.rendererHooks);"  # the one inline script
_POLICY = (
    "default-src 'self'",
    f"script-src 'self' 'sha256-{base64.b64encode(hashlib.sha256(DASH_START.encode()).digest()).decode()}'",
    "style-src 'self' 'unsafe-inline'",  # Plotly writes its own style elements
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)


def install(server: Flask, access: Access) -> None:
    server.config["PREFERRED_URL_SCHEME"] = "https" if access.https else "http"  # for links that leave

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", "; ".join(_POLICY))
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        if access.https:
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        if not request.path.startswith(_STATIC):
            response.headers["Cache-Control"] = "no-store"
        return response
