"""The headers that keep a browser from leaking or framing the dashboard."""

from collections.abc import Callable, Sequence

from flask import Flask, Response, request

from tsdash.web.access.settings import Access

_STATIC = ("/_dash-component-suites/", "/assets/")
_POLICY = (
    "default-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly and AG Grid write their own style elements
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
)


def install(server: Flask, access: Access, script_hashes: Callable[[], Sequence[str]]) -> None:
    @server.after_request
    def add_headers(response: Response) -> Response:
        scripts = " ".join(["script-src 'self'", *script_hashes()])
        response.headers.setdefault("Content-Security-Policy", "; ".join([*_POLICY, scripts]))
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        if access.https:
            response.headers["Strict-Transport-Security"] = "max-age=31536000"
        if not request.path.startswith(_STATIC):
            response.headers["Cache-Control"] = "no-store"
        return response
