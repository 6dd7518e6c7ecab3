import threading

import pytest

from tests.support.processes import wait_for
from tsdash.errors import UserError
from tsdash.web.app import create_app
from tsdash.web.pages.data.first_job import start_first_job
from tsdash.web.pages.data.jobs import my_state
from tsdash.web.pages.data.page_state import Job


@pytest.mark.parametrize("error", [None, "The disk is full."])
def test_the_home_page_shows_the_first_job_until_it_ends(sqlite_store, error):
    app, may_end = create_app(sqlite_store).server, threading.Event()

    def work(advance):
        advance("Compiling", 1, 4)
        may_end.wait(60)
        if error:
            raise UserError(error)

    ended = start_first_job(app, sqlite_store, work)
    client = app.test_client()
    wait_for(lambda: my_state(sqlite_store).job == Job("Compiling", 1, 4), 60)
    assert client.get("/").location == "/data"
    may_end.set()
    wait_for(lambda: my_state(sqlite_store).job is None, 60)
    state = my_state(sqlite_store)
    assert ended.is_set()
    assert client.get("/").status_code == 200
    assert (state.error, state.landing and state.landing.address) == (error, None if error else "/")
