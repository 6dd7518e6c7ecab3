"""`/healthz`: open to all, so it tells nothing but whether the store answers."""

from flask import Flask, Response
from sqlalchemy.exc import SQLAlchemyError

from tsdash.store.database import Store

ENDPOINT = "healthz"


def install(server: Flask, store: Store) -> None:
    @server.get("/healthz", endpoint=ENDPOINT)
    def healthz() -> Response:
        try:
            store.ping()
        except SQLAlchemyError:
            return Response("store unavailable\n", 503, mimetype="text/plain")
        return Response("ok\n", mimetype="text/plain")
