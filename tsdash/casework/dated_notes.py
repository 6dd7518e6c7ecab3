"""Writing down what is known about a product or an origin, such as a duty from some month on."""

from tsdash import periods
from tsdash.casework.triage_inputs import clean_text
from tsdash.errors import UserError
from tsdash.store.casework import notes
from tsdash.store.database import Store

MAX_TEXT = 500
_MAX_CODE = 1000


def add_note(store: Store, author: str, *, product: str = "", origin: str = "", when: str, text: str) -> int:
    """`when` is a month (2018-05) or a quarter (2018-Q2). An empty product or origin stands for any."""
    product, origin = clean_text(product, "A product", _MAX_CODE), clean_text(origin, "An origin", _MAX_CODE)
    if not product and not origin:
        raise UserError("A dated note needs a product or an origin")
    if not (when := clean_text(when, "The month", 40).upper()):
        raise UserError("A dated note needs a month, such as 2018-05")
    month = 3 * periods.parse(when, "quarter") if "Q" in when else periods.parse(when)
    if not (text := " ".join(clean_text(text, "A dated note", MAX_TEXT).split())):
        raise UserError("A dated note needs a text")
    with store.write() as connection:
        return notes.add(connection, product, origin, month, text, author)
