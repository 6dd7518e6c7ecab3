"""Give stored series the keys that an import now gives them.

The first release made the partner the origin in every file of Eurostat, COMEXT and UN Comtrade, but an export leaves
the reporter. It also kept some countries under the spelling of their file.
A series keeps its id, so its runs, verdicts and notes follow it.
"""

import logging
from collections import defaultdict
from urllib.parse import parse_qsl, urlencode

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

CURRENCY_OF_FORMAT = {"Eurostat": "EUR", "COMEXT": "EUR", "UN Comtrade": "USD"}
EU = "AT BE BG CY CZ DE DK EE ES FI FR GB GR HR HU IE IT LT LU LV MT NL PL PT RO SE SI SK XI"
TURNING = "turning"  # a flow of its own for a moment, since two series can take each other's keys
SPELLINGS = {
    "TW": ("S19", "490", "Other Asia, nes", "Chinese Taipei"),
    "HK": ("Hong Kong, China",),
    "MO": ("Macao, China",),
    "IE": ("Irish Republic",),
}
PLACES = ("origin", "destination")

_log = logging.getLogger("tsdash.store")

imports = sa.table("imports", sa.column("id"), sa.column("source"))
panels = sa.table("panels", *map(sa.column, ("id", "name", "calendar")), sa.column("aligned", sa.Boolean))
series = sa.table(
    "series",
    *map(sa.column, ("id", "panel_id", "flow", "product", "origin", "destination", "currency", "import_id", "scope")),
    sa.column("is_trade", sa.Boolean),
)
observations = sa.table("observations", sa.column("series_id"), sa.column("import_id"))
results = sa.table("results", *map(sa.column, ("series_id", "origin", "destination")))
watchlists = sa.table("watchlists", sa.column("name"), sa.column("query"))
dated_notes = sa.table("dated_notes", sa.column("origin"))


def upgrade() -> None:
    connection = op.get_bind()
    _turn_exports(connection)
    for code, spellings in SPELLINGS.items():
        for spelling in spellings:
            _rename_country(connection, spelling, code)


def _turn_exports(connection: sa.Connection) -> None:
    is_export = sa.and_(series.c.flow == "export", series.c.scope == "series")
    exports = connection.execute(sa.select(series).where(is_export)).all()
    formats = {row.id: row.source.split("; ") for row in connection.execute(sa.select(imports))}
    fed_by: dict[int, set[int]] = defaultdict(set)
    feeding = sa.select(observations).where(observations.c.series_id.in_(sa.select(series.c.id).where(is_export)))
    for series_id, import_id in connection.execute(feeding.distinct()):
        fed_by[series_id].add(import_id)

    backwards, doubtful = [], []
    for row in exports:
        sources = fed_by.get(row.id) or {row.import_id}
        verdict = _is_backwards(row, {name for source in sources for name in formats.get(source, ())})
        if verdict:
            backwards.append(row)
        elif verdict is None:
            doubtful.append(row)

    turned = {row.id for row in backwards}
    staying = {(row.panel_id, row.product, row.origin, row.destination) for row in exports if row.id not in turned}
    twins = [row for row in backwards if (row.panel_id, row.product, row.destination, row.origin) in staying]
    spare = {panel: _spare_panel(connection, panel) for panel in sorted({row.panel_id for row in twins})}
    panel_of = {row.id: row.panel_id for row in backwards} | {row.id: spare[row.panel_id] for row in twins}
    if backwards:
        _turn(connection, panel_of)
        if not staying:
            _turn_watchlists(connection)
    _tell(backwards, "were turned, so that they leave the reporter; fit again to correct their gaps and shares")
    _tell(twins, "went to a panel named with -turned, since one of your own tables has the same series")
    _tell(doubtful, "may be backwards and were left as they are, since your own tables were imported with them")


def _is_backwards(row: sa.Row, formats: set[str]) -> bool | None:
    """None where the store cannot tell: it knows which formats an import held, but not which gave which series."""
    currencies = {code for start, code in CURRENCY_OF_FORMAT.items() if any(n.startswith(start) for n in formats)}
    if not currencies or not any(name.startswith("Table") for name in formats):
        return bool(currencies)
    if not row.origin or not row.destination or row.currency not in {None, *currencies}:
        return False
    into_the_eu, from_the_eu = row.destination in EU.split(), row.origin in EU.split()
    if into_the_eu and not from_the_eu:
        return True
    return False if currencies == {"EUR"} and not into_the_eu else None  # only members report to Eurostat


def _spare_panel(connection: sa.Connection, panel_id: int) -> int:
    panel = connection.execute(sa.select(panels).where(panels.c.id == panel_id)).one()
    names, name = set(connection.scalars(sa.select(panels.c.name))), panel.name
    while name in names:
        name += "-turned"
    added = panels.insert().values(name=name, calendar=panel.calendar, aligned=panel.aligned)
    return int(connection.execute(added.returning(panels.c.id)).scalar_one())


def _turn(connection: sa.Connection, panel_of: dict[int, int]) -> None:
    chosen = series.update().where(series.c.id == sa.bindparam("series"))
    connection.execute(chosen.values(flow=TURNING), [{"series": series_id} for series_id in panel_of])
    turning = sa.select(series.c.id).where(series.c.flow == TURNING)
    swapped = {"origin": results.c.destination, "destination": results.c.origin}
    connection.execute(results.update().where(results.c.series_id.in_(turning)).values(swapped))
    swapped = {"origin": series.c.destination, "destination": series.c.origin}
    moves = [{"series": series_id, "panel": panel} for series_id, panel in panel_of.items()]
    connection.execute(chosen.values(flow="export", panel_id=sa.bindparam("panel"), **swapped), moves)


def _turn_watchlists(connection: sa.Connection) -> None:
    """A saved filter of exports goes on showing the same series."""
    other = {"origin": "destination", "destination": "origin"}
    for name, query in connection.execute(sa.select(watchlists)).all():
        pairs = parse_qsl(query, keep_blank_values=True)
        if ("flow", "export") in pairs and any(key in other for key, _ in pairs):
            turned = urlencode([(other.get(key, key), value) for key, value in pairs])
            connection.execute(watchlists.update().where(watchlists.c.name == name).values(query=turned))


def _rename_country(connection: sa.Connection, spelling: str, code: str) -> None:
    """A series keeps its spelling where the store already has that trade under the code."""
    twin, renamed = series.alias(), 0
    for place in PLACES:
        same = (twin.c[name] == series.c[name] for name in ("panel_id", "flow", "product", *PLACES) if name != place)
        taken = sa.exists().where(twin.c[place] == code, *same).correlate(series)
        free = series.c[place] == spelling, series.c.is_trade, ~taken
        if count := connection.execute(series.update().where(*free).values({place: code})).rowcount:
            coded = results.c.series_id.in_(sa.select(series.c.id).where(series.c[place] == code))
            connection.execute(results.update().where(coded, results.c[place] == spelling).values({place: code}))
            renamed += count
    left = connection.execute(sa.select(series).where(sa.or_(*(series.c[place] == spelling for place in PLACES)))).all()
    if doubled := sum(row.is_trade for row in left):
        _log.warning(f"{doubled:,} series keep the country {spelling!r}, since the store also has them as {code}.")
    if not renamed or left:
        return
    connection.execute(dated_notes.update().where(dated_notes.c.origin == spelling).values(origin=code))
    for name, query in connection.execute(sa.select(watchlists)).all():
        pairs = parse_qsl(query, keep_blank_values=True)
        changed = [(key, code if key in PLACES and value == spelling else value) for key, value in pairs]
        if changed != pairs:
            connection.execute(watchlists.update().where(watchlists.c.name == name).values(query=urlencode(changed)))


def _tell(rows: list[sa.Row], text: str) -> None:
    if rows:
        example = f"{rows[0].product} from {rows[0].origin} to {rows[0].destination}"
        _log.warning(f"{len(rows):,} series of exports, such as {example}, {text}.")
