"""The server checks the input of every callback and route itself, whatever the page would have allowed."""

import json
import logging
from urllib.parse import urlencode

import pytest

from tests.support.accounts import add_user, log_in
from tests.support.commands import location
from tests.support.content import content, copy_of_stored
from tsdash.store.backup import restore
from tsdash.web.app import create_app
from tsdash.web.pages import discover

ODD_VALUES = [None, True, 1, -1, 10**30, 1.5, "", "x" * 5000, "a\0b", [], [None], [[1, 2]], {}, {"run": "x", "id": []}]
ODD_TEXTS = ["", "0", "-1", "9" * 30, "1.5", "nan", "a\0b", "%", "'"]


@pytest.fixture
def app(store, tmp_path):
    restore(copy_of_stored(tmp_path), location(store))
    add_user(store, "analyst2")
    add_user(store, "viewer2", "viewer")
    return create_app(store)


def client_of(app, name):
    client = app.server.test_client()
    assert log_in(client, name).status_code == 303
    return client


def callback_requests(app, value):
    """For each callback and each of its inputs, the request in which that input has changed and all hold `value`."""

    def filled(part):
        if not part["id"].startswith("{"):
            return part | {"value": value}
        key = {name: "x" if isinstance(text, list) else text for name, text in json.loads(part["id"]).items()}
        entry = part | {"id": key, "value": value}
        return [entry] if "ALL" in part["id"] else entry

    def changed(entry):
        entry = entry[0] if isinstance(entry, list) else entry
        name = entry["id"] if isinstance(entry["id"], str) else json.dumps(entry["id"], separators=(",", ":"))
        return f"{name}.{entry['property']}"

    for key, callback in app.callback_map.items():
        if "callback" not in callback:  # it runs in the browser
            continue
        several = isinstance(callback["output"], list)
        outputs = [filled(output.to_dict()) for output in (callback["output"] if several else [callback["output"]])]
        inputs = [filled(part) for part in callback["inputs"]]
        for entry in inputs:
            yield {
                "output": key,
                "outputs": outputs if several else outputs[0],
                "inputs": inputs,
                "state": [filled(part) for part in callback["state"]],
                "changedPropIds": [changed(entry)],
            }


def failures(caplog):
    found = [record for record in caplog.records if record.levelno >= logging.ERROR]
    caplog.clear()
    return [repr(record.exc_info[1]) if record.exc_info else record.getMessage() for record in found]


def test_no_callback_trips_over_odd_input(app, store, caplog):
    own = ["page_states"]  # what the Data page last told this user
    client, before, tripped, sent = client_of(app, "analyst2"), content(store, own), [], 0
    for value in ODD_VALUES:
        for body in callback_requests(app, value):
            if body["changedPropIds"] != ["data-fit.n_clicks"]:  # any click starts a real fit
                assert client.post("/_dash-update-component", json=body).status_code in (200, 204)
                tripped += [(body["changedPropIds"], repr(value)[:30], failure) for failure in failures(caplog)]
                sent += 1
    assert sent > 10 * len(ODD_VALUES) and not tripped
    assert content(store, own) == before


def test_no_page_or_download_trips_over_an_odd_address(app, caplog):
    client, tripped = client_of(app, "viewer2"), []
    pages = list(discover())
    routes = [rule.rule for rule in app.server.url_map.iter_rules() if "GET" in rule.methods and not rule.arguments]
    routes = [route for route in routes if route != "/" and not route.startswith("/_")]
    for name in ("run", "id", "shift"):
        for text in ODD_TEXTS:
            query = urlencode({"run": 1, "id": 1, name: text})
            for path in routes:
                client.get(f"{path}?{query}")
                tripped += [(path, query, failure) for failure in failures(caplog)]
            for path in pages:
                requests = callback_requests(app, {"address": f"{path}?{query}"})
                body = next(body for body in requests if body["output"] == "page.children")
                assert client.post("/_dash-update-component", json=body).status_code == 200
                tripped += [(path, query, failure) for failure in failures(caplog)]
    assert not tripped


def test_every_route_that_takes_a_post_refuses_a_viewer(app):
    client = client_of(app, "viewer2")
    routes = {rule.rule for rule in app.server.url_map.iter_rules() if "POST" in rule.methods}
    routes -= {"/login", "/logout", "/_dash-update-component"}
    assert routes and [route for route in routes if "Only an analyst" not in client.post(route, json={}).text] == []
