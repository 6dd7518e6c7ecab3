"""A finished run in a few lines."""

from tsdash import periods
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import PRICE


def summary_lines(run: Run) -> list[str]:
    facts, settings = run.summary, run.settings
    first, last = (periods.label(period, run.calendar) for period in (run.first_period, run.last_period))
    patterns = sorted(facts["patterns"].items(), key=lambda item: -item[1])
    lines = [
        f"Run {run.id}: {facts['series']:,} series of the panel {run.panel_name!r}, {run.measure}, {first} to {last}, "
        f"A={settings['trend']} B={settings['harmonics']} G={settings['amplitude']}, in {facts['seconds']:g} s.",
        f"  Flagged: {facts['flagged']:,}. Early warnings: {facts['early_warnings']:,}.",
        f"  Patterns: {', '.join(f'{count:,} {pattern}' for pattern, count in patterns)}.",
    ]
    for scope, counts in facts.get("totals", {}).items():
        name = "Totals over the reporters" + " in unit price" * (scope == PRICE)
        lines.append(f"  {name}: {counts['series']:,}, of which {counts['flagged']:,} flagged.")
    if "leads" in facts:
        lines.append(f"  Leads: {facts['leads']:,}, and {facts['leads_aside']:,} set aside.")
    if facts["resumed"]:
        lines.append(f"  Went on from {facts['resumed']:,} series that were already fitted.")
    return lines + [f"  {note}" for note in facts["notes"]]
