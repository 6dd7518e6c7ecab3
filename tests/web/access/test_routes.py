"""Every route, whoever added it, is behind the guard."""

import re

import pytest

from tests.support.accounts import HTML, add_user
from tsdash.web.access import Access

ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}  # only a label on an in-process request


def answers(server, headers=None, **options):
    """The response to each method of each route, but for /healthz."""
    found = {}
    for rule in server.url_map.iter_rules():
        for method in rule.methods:
            path = re.sub(r"<int:.*?>", "1", rule.rule)
            path = re.sub(r"<.*?>", "base.css", path)
            if path != "/healthz":
                found[method, path] = server.test_client().open(path, method=method, headers=headers, **options)
    assert {("POST", "/_dash-update-component"), ("GET", "/_dash-layout"), ("GET", "/assets/base.css")} <= set(found)
    return found


def statuses(found):
    return {response.status_code for response in found.values()}


def test_only_the_login_page_is_open_before_a_login(dashboard, sqlite_store):
    add_user(sqlite_store, "analyst1")
    found = answers(dashboard())
    assert {path for (_, path), response in found.items() if response.status_code != 401} == {"/login"}


def test_a_browser_is_sent_to_the_login_page_from_every_route(dashboard, sqlite_store):
    add_user(sqlite_store, "analyst1")
    for (method, path), response in answers(dashboard(), HTML).items():
        if method == "GET" and path != "/login":
            assert response.location.startswith("/login?next="), path


def test_every_route_refuses_a_request_that_is_too_large(dashboard):
    server = dashboard()
    found = answers(server, environ_overrides={"CONTENT_LENGTH": str(5 << 20)})
    assert found["POST", "/_queue/act"].status_code == 413
    assert {path for (_, path), response in found.items() if response.status_code != 413} == {"/data/upload"}
    upload = server.test_client().post("/data/upload", environ_overrides={"CONTENT_LENGTH": str(110 << 20)})
    assert (upload.status_code, "100 MB at most" in upload.text) == (413, True)


def test_without_logins_every_route_refuses_another_machine(dashboard):
    assert statuses(answers(dashboard(), environ_base=ELSEWHERE)) == {403}


@pytest.mark.parametrize("header", ["X-Forwarded-For", "Forwarded", "X-Real-IP"])
def test_without_logins_a_local_proxy_does_not_open_the_dashboard(dashboard, header):
    assert statuses(answers(dashboard(), {header: "192.0.2.7"})) == {403}


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "127.0.0.1.other.example:8050"])
def test_every_route_checks_the_host(dashboard, host):
    assert statuses(answers(dashboard(), {"Host": host})) == {400}


def test_naming_a_host_is_no_substitute_for_logins(dashboard):
    assert statuses(answers(dashboard(Access(hosts=("tsdash.example",))), {"Host": "tsdash.example"})) == {403}


@pytest.mark.parametrize("host", ["localhost:8050", "LOCALHOST", "127.0.0.1:1", "[::1]:8050"])
def test_one_person_needs_no_login(dashboard, host):
    assert dashboard().test_client().post("/write", headers={"Host": host}).text == "written"


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://localhost"},
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9"},
        {"Origin": "null"},
    ],
)
def test_every_route_refuses_a_cross_site_write(dashboard, headers):
    found = answers(dashboard(), headers)
    assert statuses({key: response for key, response in found.items() if key[0] == "POST"}) == {403}


@pytest.mark.parametrize("headers", [{"Sec-Fetch-Site": "same-origin"}, {"Origin": "http://localhost"}])
def test_the_site_itself_may_write(dashboard, headers):
    assert dashboard().test_client().post("/write", headers=headers).text == "written"


def test_every_answer_carries_the_content_security_policy(dashboard):
    for key, response in answers(dashboard()).items():
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy, key
        assert "unsafe" not in re.search(r"script-src[^;]*", policy)[0], key


def test_pages_stay_out_of_caches(dashboard):
    assert dashboard().test_client().get("/").headers["Cache-Control"] == "no-store"


def test_healthz_is_open_to_all(dashboard, sqlite_store):
    add_user(sqlite_store, "analyst1")
    response = dashboard().test_client().get("/healthz", headers={"Host": "any.example"}, environ_base=ELSEWHERE)
    assert (response.status_code, response.text) == (200, "ok\n")
