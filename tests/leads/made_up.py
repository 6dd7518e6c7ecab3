"""Made-up markets, and their leads without a store."""

import zlib
from collections import defaultdict

import numpy as np

from tsdash.leads.finding import find_leads
from tsdash.leads.heading import Heading, Knowledge, Trade, heading_of
from tsdash.leads.ranking import rank
from tsdash.periods import month

FIRST, MONTHS, START = month(2021, 1), 48, 27
TYRES, OTHER_TYRES = "40112090", "40112010"
REPORTERS = ("DE", "FR", "IT")
BYSTANDERS = ("BR", "IN", "JP", "KR", "US")


def course(before, after=None, start=START, over=1):
    """A level that goes to another in `over` months."""
    along = np.clip((np.arange(MONTHS) - start + 1) / over, 0, 1)
    return before + ((before if after is None else after) - before) * along


def market(product=TYRES, **courses):
    """{(product, partner): tonnes in each reporter}, among steady bystanders."""
    return {(product, partner): line for partner, line in (dict.fromkeys(BYSTANDERS, course(300)) | courses).items()}


def flows_of(totals, reporters=REPORTERS, prices=None):
    """Noisy tonnes and prices by (product, partner, reporter). A total's noise depends on its name alone."""
    tonnes, unit_prices = {}, {}
    for total, line in totals.items():
        rng = np.random.default_rng(zlib.crc32(repr(total).encode()))
        for reporter in reporters:
            tonnes[*total, reporter] = line * rng.lognormal(0, 0.15, len(line))
            unit_prices[*total, reporter] = (prices or {}).get(total, 3000) * rng.lognormal(0, 0.04, len(line))
    return tonnes, unit_prices


def leads_of(totals, *, reporters=REPORTERS, prices=None, flow="import", lacking=None, **known):
    """Ranked, with those set aside. `lacking` is mass or value."""
    tonnes, unit_prices = flows_of(totals, reporters, prices)
    return leads_of_flows(tonnes, unit_prices, flow, lacking, **known)


def leads_of_flows(tonnes, unit_prices, flow="import", lacking=None, flagged=None, **known):
    """`flagged` has the shifts of the run, by (product, partner)."""
    under = defaultdict(list)
    for key in sorted(tonnes):
        under[heading_of(key[0])].append(key)
    headings = []
    for number, keys in enumerate(under.values()):
        mass = np.array([tonnes[key] for key in keys])
        figures = {"mass": mass, "value": mass * np.array([unit_prices[key] for key in keys])}
        figures |= {lacking: np.full(mass.shape, np.nan)} if lacking else {}
        names = sorted({key[:2] for key in keys})
        parts = [[row for row, key in enumerate(keys) if key[:2] == name] for name in names]
        sums = (np.array([figures[name][rows].sum(axis=0) for rows in parts]) for name in ("mass", "value"))
        ids = range(10_000 * number, 10_000 * number + len(names) + len(keys))
        totals = Trade(ids[: len(names)], *zip(*names, strict=True), ["TOTAL"] * len(names), *sums)
        series = Trade(ids[len(names) :], *zip(*keys, strict=True), figures["mass"], figures["value"])
        measure = "value" if lacking == "mass" else "mass"
        shifts = {ids[names.index(name)]: some for name, some in (flagged or {}).items() if name in names}
        headings.append(Heading(flow, measure, "t", "EUR", "month", FIRST, totals, series, flagged=shifts))
    return rank([find_leads(headings, Knowledge(**known))], lambda lead: lead)


def gainers(lead):
    return [gainer.product if lead.kind == "code" else gainer.partner for gainer in lead.gainers]
