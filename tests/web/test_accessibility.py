"""Every page, whoever added it: axe-core finds nothing serious, charts have words, and nothing leaves the screen."""

from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import TimeoutError as PlaywrightTimeout

from tests.support.accounts import add_user
from tsdash.casework import triage
from tsdash.demo.panel import made_up_panel
from tsdash.importing import import_files
from tsdash.runs.run import run_panel
from tsdash.web import pages

# The second pass has only the rules that colours and width can break.
LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "link-name", "button-name"]
PASSES = [("light", 1024, {}), ("dark", 390, {"runOnly": LOOKS})]
REPEATED = {"exclude": [["tbody tr:nth-child(n + 6)"]]}  # axe takes seconds over fifty rows
DRAWN = """() => document.querySelector("body:not(.leaving) h1") && !document.querySelector("[data-dash-is-loading]")
    && [...document.querySelectorAll("#page .dash-graph")]
        .every((graph) => !graph.checkVisibility() || graph.querySelector(".main-svg"))"""
WIDEST = """() => [...document.querySelectorAll("#page *")]
    .filter((each) => each.getBoundingClientRect().right > innerWidth)
    .slice(0, 8).map((each) => `${each.tagName}.${each.className}`)"""
WORDLESS = "#page .dash-graph:not(figcaption:not(:empty) + *)"


def faults_of(page):
    page.wait_for_function(DRAWN)
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    page.evaluate("document.querySelectorAll('details:not(.menu)').forEach((details) => details.open = true)")
    faults = []
    for scheme, width, options in PASSES:
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        page.wait_for_function(DRAWN)
        arguments = [REPEATED, {"resultTypes": ["violations"], **options}]
        for found in page.evaluate("async (given) => (await axe.run(...given)).violations", arguments):
            if found["impact"] in ("serious", "critical"):
                faults.append(f"{scheme}: {found['id']} at {found['nodes'][0]['html'][:160]}")
        try:  # charts take their new width a moment after the window
            page.wait_for_function("(width) => document.documentElement.scrollWidth <= width", arg=width, timeout=5000)
        except PlaywrightTimeout:
            faults.append(f"wider than {width} px: {page.evaluate(WIDEST)}")
    red = page.evaluate("getComputedStyle(document.body).backgroundColor.match(/[0-9]+/)[0]")
    return (
        faults + ["light in dark mode"] * (int(red) > 60) + ["a chart without words"] * page.locator(WORDLESS).count()
    )


def test_every_page(sqlite_store, serve, page, tmp_path):
    made_up_panel(200).to_csv(tmp_path / "made-up.csv", index=False)
    import_files(sqlite_store, [tmp_path / "made-up.csv"])
    run = run_panel(sqlite_store, workers=1)
    url = serve(sqlite_store)
    page.goto(url)
    target = page.locator("[data-seen]").first.evaluate("(row) => JSON.parse(row.dataset.seen).targets[0]")
    triage.act(sqlite_store, run.id, [triage.Target(*target)], "analyst1", verdict="suspicious", note="Made up")

    # Nothing links to the events any more: their addresses lead on to the leads.
    links = {"/": "/", "/events": "/events", "/event": f"/event?run={run.id}&id={target[0]}"}
    wanted, faults = set(pages.discover()), {}
    while waiting := sorted(wanted & links.keys() - faults.keys()):
        page.evaluate("(address) => tsdash.go(address)", links[waiting[0]])
        faults[waiting[0]] = faults_of(page)
        for link in page.locator("a[href]").evaluate_all("(links) => links.map((link) => link.href)"):
            links.setdefault(urlsplit(link).path, link.removeprefix(url))
    assert set(faults) == wanted, "no link leads to these pages"

    page.goto(f"{url}/help")
    faults["/help"] = faults_of(page)
    add_user(sqlite_store, "analyst1")
    page.goto(f"{url}/login")
    faults["/login"] = faults_of(page)
    assert not [f"{path}: {fault}" for path, found in faults.items() for fault in found]
