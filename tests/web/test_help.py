import re
from html import unescape
from pathlib import Path
from urllib.parse import urldefrag, urljoin

from tsdash.web.app import create_app

ROOT = Path(__file__).parents[2]


def test_every_page_of_the_manual_is_reached_from_help_and_no_link_is_dead(sqlite_store):
    client = create_app(sqlite_store).server.test_client()
    pages, waiting = {}, [client.get("/help").location]
    while waiting:
        address, anchor = urldefrag(waiting.pop())
        if address not in pages:
            answer = client.get(address)
            assert answer.status_code == 200, address
            pages[address] = answer.text if answer.mimetype == "text/html" else ""
            links = (urljoin(address, unescape(to)) for to in re.findall(r'(?:href|src)="(.*?)"', pages[address]))
            waiting += [link for link in links if link.startswith("/help/")]
        assert not anchor or f'id="{anchor}"' in pages[address], (address, anchor)
    assert {f"/help/{path.relative_to(ROOT)}" for path in (ROOT / "docs").rglob("*.md")} <= set(pages)
    assert "<table" in pages["/help/docs/glossary.md"]


def test_help_serves_nothing_but_the_manual(sqlite_store):
    client = create_app(sqlite_store).server.test_client()
    for name in ("pyproject.toml", "docs", "docs/../app.py", "docs/none.md"):
        assert client.get(f"/help/{name}").status_code == 404
