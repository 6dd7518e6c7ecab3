"""A team's day in the browser, from import to verdict, on each database."""

from playwright.sync_api import expect

from tests.support.accounts import add_user, log_in, log_in_browser
from tests.support.content import content
from tests.support.trade import write_trade
from tsdash.web.app import create_app


def test_from_import_to_verdict(store, serve, page, tmp_path):
    add_user(store, "analyst1")
    add_user(store, "viewer1", "viewer")
    url = serve(store)
    posts = []
    page.on("request", lambda request: "json" in request.headers.get("content-type", "") and posts.append(request))

    page.goto(f"{url}/data")
    log_in_browser(page, "analyst1")
    with page.expect_file_chooser() as chooser:
        page.locator("#data-drop").click()
    chooser.value.set_files(write_trade(tmp_path / "made-up.csv"))
    page.locator("#data-confirm").click()
    expect(page.locator("#data-imported")).to_be_visible()
    page.locator("#data-fit").click()
    page.locator("a[href^='/series']").first.click(timeout=240_000)  # the kernel may have to be compiled
    page.locator("#triage-note").fill("A made-up note")
    series_page = page.url
    with page.expect_response("**/_queue/act"):
        page.locator("#triage [data-verdict=suspicious]").click()
    page.wait_for_load_state("networkidle")

    stored = content(store, skip=["logins"])
    assert [finding["outcome"] for finding in stored["findings"]] == ["suspicious"]
    assert {row["author"] for row in stored["actions"] + stored["imports"]} == {"analyst1"}

    page.get_by_role("button", name="Log out").click()
    page.wait_for_url(f"{url}/login")
    page.goto(series_page)
    log_in_browser(page, "viewer1")
    expect(page.locator("#triage-history")).to_contain_text("A made-up note")
    expect(page.locator("#triage-history")).to_contain_text("analyst1")
    expect(page.locator("#triage [data-verdict]")).to_have_count(0)

    # The server refuses a viewer what the page only hides.
    viewer = create_app(store).server.test_client()
    log_in(viewer, "viewer1")
    answers = [viewer.post(post.url.removeprefix(url), json=post.post_data_json).text for post in list(posts)]
    assert sum("Only an analyst" in answer for answer in answers) >= 3  # import, fit and verdict
    assert content(store, skip=["logins"]) == stored
