"""Made-up users, and requests as a browser would send them."""

from functools import cache

from tsdash.store.access import users

PASSWORD = "a made-up password"
HTML = {"Accept": "text/html"}


@cache
def _password_hash():
    return users.hash_password(PASSWORD)


def add_user(store, name, role="analyst"):
    with store.write() as connection:
        users.add_user(connection, users.User(name, role), _password_hash())


def log_in(client, name, password=PASSWORD, path="/login", **options):
    return client.post(path, data={"name": name, "password": password}, **options)


def log_in_browser(page, name, password=PASSWORD):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Log in").click()
