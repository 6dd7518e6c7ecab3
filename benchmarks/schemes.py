"""Schemes planted in real imports, and the share that the first 20 leads tell: the table of docs/reference/leads.md.

    python -m benchmarks.schemes FILE... [--copies N] [--shuffles N] [--seed N]

The files make one monthly panel with mass and value, in any format that `tsdash import` reads. Its last 48 months are
used. Only the search for leads is run, so it knows no duty, change of code or of reporting, nor the months of a fit.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.real_trade import MONTHS, read_blocks
from tsdash.leads.finding import find_leads
from tsdash.leads.heading import Heading, Knowledge, Trade, heading_of
from tsdash.leads.lead import Lead
from tsdash.leads.ranking import rank
from tsdash.reference.customs_unions import is_undisclosed
from tsdash.runs.market import market_lines
from tsdash.runs.panel.totals import sum_over_reporters

KINDS = ("origin", "code", "price")
LEAVES, ARRIVES, PRICE_CUT = 0.6, 0.7, 0.3
LEAST_TONNES, LEAST_MONTHS = 200, 44  # for a total to be given a scheme
FIRST_LEADS, FIRST_GAINERS, MONTHS_OFF = 20, 3, 2
TIME = np.arange(MONTHS)

Name = tuple[str, str]  # product and origin
Panel = dict[Name, dict[str, np.ndarray]]  # for each destination, a row of mass and one of value


class Scheme(NamedTuple):
    kind: str
    source: Name
    target: Name  # the source itself for a price
    start: int


def read_panel(files: list[Path]) -> tuple[Panel, int]:
    """The imports in tonnes, and their first month."""
    block, panel = next(read_blocks(files)), defaultdict(dict)
    for key, mass, value in zip(block.keys, block.mass, block.value, strict=True):
        if (key["flow"], key["unit"]) == ("import", "t"):
            panel[key["product"], key["partner"]][key["reporter"]] = np.array([mass, value])
    if not panel or block.mass.shape[1] < MONTHS:
        raise SystemExit(f"The panel needs {MONTHS} months of imports in tonnes.")
    return dict(panel), block.first_period


def headings(panel: Panel, first: int) -> Iterator[Heading]:
    for heading in sorted({heading_of(product) for product, _ in panel}):
        names = [name for name in panel if heading_of(name[0]) == heading]
        keys = [(*name, reporter) for name in names for reporter in panel[name]]
        figures = np.stack([flow for name in names for flow in panel[name].values()], axis=1)
        owners = np.repeat(np.arange(len(names)), [len(panel[name]) for name in names])
        sums = [sum_over_reporters(table, owners, 12).totals for table in figures]
        totals = Trade(range(len(names)), *zip(*names, strict=True), ["all"] * len(names), *sums)
        series = Trade(range(len(names), len(names) + len(keys)), *zip(*keys, strict=True), *figures)
        plain, swings = Heading("import", "mass", "t", "EUR", "month", first, totals, series), np.empty_like(sums[0])
        for rows in plain.markets.values():
            swings[rows] = market_lines(totals.mass[rows], np.array(totals.partners)[rows], np.zeros(len(rows)))
        yield replace(plain, swings=swings)


def leads_of(panel: Panel, first: int) -> list[Lead]:
    ranked = rank([find_leads(list(headings(panel, first)), Knowledge())], lambda lead: lead)
    return [lead for lead in ranked if not lead.aside]


def dutiable(panel: Panel, first: int) -> dict[Name, np.ndarray]:
    """The tonnes of each named origin that is outside the customs union throughout."""
    return {
        name: np.nan_to_num(heading.totals.mass[row])
        for heading in headings(panel, first)
        for row, name in enumerate(zip(heading.totals.products, heading.totals.partners, strict=True))
        if not (is_undisclosed(name[1]) or heading.in_union(row, 0) or heading.in_union(row, MONTHS - 1))
    }


def draw_schemes(rng: np.random.Generator, tonnes: dict[Name, np.ndarray]) -> Iterator[Scheme]:
    """Up to two of each kind. The gainer is no larger than its source, and no total is in two schemes."""
    free = list(tonnes)
    steady = [name for name, y in tonnes.items() if (y > 0).sum() >= LEAST_MONTHS and np.median(y) >= LEAST_TONNES]
    for kind, place in zip(KINDS * 2, rng.permutation(len(steady)), strict=False):
        product, origin = source = steady[place]
        smaller = [name for name in free if name != source and tonnes[name].sum() <= tonnes[source].sum()]
        targets = {
            "origin": [name for name in smaller if name[0] == product],
            "code": [name for name in smaller if (heading_of(name[0]), name[1]) == (heading_of(product), origin)],
            "price": [source],
        }[kind]
        if source in free and targets:
            target = targets[rng.integers(len(targets))]
            free = [name for name in free if name not in (source, target)]
            yield Scheme(kind, source, target, int(rng.integers(14, MONTHS - 9)))


def planted(rng: np.random.Generator, panel: Panel, scheme: Scheme) -> Panel:
    since = scheme.start <= TIME
    if scheme.kind == "price":
        scale = 1 - np.outer([0, PRICE_CUT], since)
        return panel | {scheme.source: {reporter: flow * scale for reporter, flow in panel[scheme.source].items()}}
    arriving = LEAVES * ARRIVES * np.interp(TIME, [scheme.start - 1, scheme.start + rng.integers(4)], [0, 1])
    source, target = {}, dict(panel[scheme.target])
    for reporter, flow in panel[scheme.source].items():
        source[reporter] = flow * (1 - LEAVES * since)
        target[reporter] = target.get(reporter, 0) + flow * arriving
    return panel | {scheme.source: source, scheme.target: target}


def tells(lead: Lead, scheme: Scheme) -> bool:
    gainers = [(gainer.product, gainer.partner) for gainer in lead.gainers[:FIRST_GAINERS]]
    return (
        (lead.kind, (lead.product, lead.partner)) == (scheme.kind, scheme.source)
        and abs(lead.period - lead.first_period - scheme.start) <= MONTHS_OFF
        and (scheme.kind == "price" or scheme.target in gainers)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--copies", type=int, default=48, help="of the panel, each with up to six schemes")
    parser.add_argument("--shuffles", type=int, default=5, help="of the months, which should give no leads")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng, (panel, first) = np.random.default_rng(args.seed), read_panel(args.files)
    tonnes, told = dutiable(panel, first), {kind: [] for kind in KINDS}
    for _ in range(args.copies):
        copy, schemes = panel, list(draw_schemes(rng, tonnes))
        for scheme in schemes:
            copy = planted(rng, copy, scheme)
        leads = leads_of(copy, first)[:FIRST_LEADS]
        for scheme in schemes:
            told[scheme.kind].append(any(tells(lead, scheme) for lead in leads))
    for kind, found in told.items():
        print(f"{kind}: {np.mean(found):.0%} of {len(found)}" if found else f"{kind}: no total to plant it in")
    print(f"leads, untouched: {len(leads_of(panel, first))}")
    for order in (rng.permutation(MONTHS) for _ in range(args.shuffles)):
        mixed = {name: {reporter: flow[:, order] for reporter, flow in flows.items()} for name, flows in panel.items()}
        print(f"leads, months shuffled: {len(leads_of(mixed, first))}")


if __name__ == "__main__":
    main()
