from datetime import timedelta
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.accounts import PASSWORD, add_user, log_in, log_in_browser
from tsdash.store.access import users
from tsdash.web.access import Access
from tsdash.web.access.login import FREE_ATTEMPTS_BY_ADDRESS, FREE_ATTEMPTS_BY_NAME
from tsdash.web.access.throttle import FORGET_AFTER, LONGEST_WAIT, Throttle


@pytest.fixture
def client(dashboard, sqlite_store):
    add_user(sqlite_store, "analyst1")
    add_user(sqlite_store, "viewer1", "viewer")
    return dashboard().test_client()


def test_logging_out_ends_the_login_on_the_server(dashboard, store):
    add_user(store, "analyst1")
    client = dashboard(store=store).test_client()
    log_in(client, "analyst1")
    assert client.get("/who").text == "analyst1 True"
    token = client.get_cookie("tsdash").value
    client.post("/logout")
    assert client.get_cookie("tsdash") is None
    client.set_cookie("tsdash", token)
    assert client.get("/who").status_code == 401


def test_a_viewer_reads_and_cannot_write_until_promoted(client, sqlite_store):
    log_in(client, "viewer1")
    assert client.get("/who").text == "viewer1 False"
    assert "Only an analyst" in client.post("/write").text
    with sqlite_store.write() as connection:
        users.set_role(connection, "viewer1", "analyst")
    assert client.post("/write").text == "written"


def test_a_wrong_name_and_a_wrong_password_look_alike(dashboard, store):
    add_user(store, "analyst1")
    client = dashboard(store=store).test_client()
    for name, password in [("analyst1", "wrong"), ("nobody", PASSWORD), ("", ""), ("a\0b", PASSWORD)]:
        response = log_in(client, name, password)
        assert (response.status_code, "name or the password is wrong" in response.text) == (401, True)
    assert client.get("/who").status_code == 401


def test_a_name_stays_text_on_the_login_page(client):
    assert "<b>" not in log_in(client, '"><b>').text


def test_neither_password_nor_cookie_is_stored_or_logged(client, sqlite_store, caplog):
    caplog.set_level("DEBUG", "tsdash")
    log_in(client, PASSWORD)  # typed into the wrong box
    log_in(client, "analyst1")
    kept = sqlite_store.path.read_bytes() + Path(f"{sqlite_store.path}-wal").read_bytes() + caplog.text.encode()
    assert b"$argon2id$" in kept and b"analyst1 logged in" in kept
    assert PASSWORD.encode() not in kept and client.get_cookie("tsdash").value.encode() not in kept


@pytest.mark.parametrize("https", [False, True])
def test_the_cookie_is_safe(dashboard, sqlite_store, https):
    add_user(sqlite_store, "analyst1")
    cookie = log_in(dashboard(Access(https=https)).test_client(), "analyst1").headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie
    assert ("; Secure" in cookie, cookie.startswith("__Host-")) == (https, https)


@pytest.mark.parametrize("change", [users.remove_user, lambda c, name: users.set_password(c, name, "another hash")])
def test_removal_or_a_new_password_ends_the_login(client, sqlite_store, change):
    log_in(client, "analyst1")
    with sqlite_store.write() as connection:
        change(connection, "analyst1")
    assert client.get("/who").status_code == 401


def test_a_login_expires(client, monkeypatch):
    monkeypatch.setattr(users, "LOGIN_LIFETIME", timedelta(seconds=-1))
    assert log_in(client, "analyst1").status_code == 303
    assert client.get("/who").status_code == 401


@pytest.mark.parametrize("wanted", ["//other.example", "/\\other.example", "https://other.example", "/%09/other"])
def test_a_login_leads_to_no_other_site(client, wanted):
    assert log_in(client, "analyst1", path=f"/login?next={wanted}").location == "/"


def test_listed_hosts_are_the_only_ones(dashboard, sqlite_store):
    add_user(sqlite_store, "analyst1")
    client = dashboard(Access(hosts=("tsdash.example",))).test_client()
    assert client.get("/login", headers={"Host": "tsdash.example:8050"}).status_code == 200
    assert client.get("/login", headers={"Host": "other.example"}).status_code == 400


@pytest.fixture
def stopped_clock(monkeypatch):
    monkeypatch.setattr("tsdash.web.access.login.Throttle", lambda free: Throttle(free, clock=lambda: 0))


def test_guessing_one_password_is_slowed(stopped_clock, client):
    for _ in range(FREE_ATTEMPTS_BY_NAME):
        assert log_in(client, "analyst1", "wrong").status_code == 401
    refusal = log_in(client, "analyst1")
    assert (refusal.status_code, refusal.headers["Retry-After"]) == (429, "2")
    assert log_in(client, "viewer1").status_code == 303


def test_guessing_many_names_is_slowed(stopped_clock, client):
    answers = [log_in(client, f"name{n}").status_code for n in range(FREE_ATTEMPTS_BY_ADDRESS + 1)]
    assert answers == [401] * FREE_ATTEMPTS_BY_ADDRESS + [429]


def test_the_wait_doubles_up_to_a_limit_and_is_forgotten():
    now = 0
    throttle = Throttle(1, clock=lambda: now)
    waits = []
    for _ in range(10):
        assert throttle.attempt("name") == 0
        waits.append(throttle.attempt("name"))
        now += waits[-1]
    assert waits == [2, 4, 8, 16, 32, 64, 128, 256, LONGEST_WAIT, LONGEST_WAIT]
    now += FORGET_AFTER
    assert [throttle.attempt("name"), throttle.attempt("name")] == [0, 2]


def test_in_the_browser_a_login_returns_to_the_page_asked_for(page, serve, sqlite_store):
    add_user(sqlite_store, "viewer1", "viewer")
    url = serve(sqlite_store)
    page.expected_errors.append("401")
    page.goto(f"{url}/latest?run=1")
    log_in_browser(page, "viewer1", "wrong")
    expect(page.get_by_role("alert")).to_contain_text("wrong")
    log_in_browser(page, "viewer1")
    expect(page.locator("#user")).to_have_text("viewer1 (viewer)")
    assert page.url == f"{url}/latest?run=1"
    page.wait_for_load_state("networkidle")
    page.get_by_role("button", name="Log out").click()
    page.wait_for_url(f"{url}/login")
    page.goto(url)
    expect(page.get_by_label("Password")).to_be_visible()


def test_an_open_page_says_that_the_login_has_ended(page, serve, sqlite_store):
    add_user(sqlite_store, "analyst1")
    page.goto(serve(sqlite_store))
    log_in_browser(page, "analyst1")
    expect(page.locator("#page")).to_contain_text("tsdash import")
    for _ in range(300):  # Plotly loads in the background, and would be refused too
        if page.evaluate("Boolean(window.Plotly)"):
            break
        page.wait_for_timeout(100)
    with sqlite_store.write() as connection:
        users.set_password(connection, "analyst1", "another hash")
    page.expected_errors += ["401", "body stream already read"]  # the second is how Dash fails on a 401
    page.locator("#sections").get_by_role("link", name="Data").click()
    expect(page.locator("#toast")).to_contain_text("Your login has ended")
