"""`tsdash serve`."""

from typing import Annotated

import typer

from tsdash.cli.common import DEFAULT_DB, Db, app, open_store


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on. Any but loopback needs logins.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 picks a free one.")] = 8050,
    db: Db = DEFAULT_DB,
) -> None:
    """Serve the dashboard."""
    from tsdash.web import serving

    with open_store(db) as store:
        serving.serve(store, host, port)
