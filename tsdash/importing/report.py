"""What an import did, or would do."""

from dataclasses import dataclass, field

from tsdash.reference.formatting import quantity

_NAMES_SHOWN = 8


@dataclass
class Report:
    files: list[str] = field(default_factory=list)
    formats: list[str] = field(default_factory=list)
    panels: list[str] = field(default_factory=list)
    rows_read: int = 0
    series: int = 0
    new_series: int = 0
    observations: int = 0  # one series in one period
    added: int = 0
    revised: int = 0  # observations in which a stored figure was replaced
    completed: int = 0  # observations that gained a figure they lacked
    labels: int = 0  # new or changed
    code_changes: int = 0  # new
    duties: int = 0  # new or changed
    tonnes: float = 0.0  # in all its observations
    money: dict[str, float] = field(default_factory=dict)  # by currency; "" for none
    calendar: str = "month"
    periods: int = 0
    first_period: str = ""
    last_period: str = ""
    left_out: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    changed: bool = False
    dry_run: bool = False
    import_id: int | None = None

    @property
    def file_names(self) -> str:
        return some(self.files)

    def leave_out(self, reason: str, rows: int) -> None:
        if rows:
            self.left_out[reason] = self.left_out.get(reason, 0) + int(rows)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def facts(self) -> list[tuple[str, str]]:
        facts = [
            ("Files", self.file_names),
            ("Format", "; ".join(self.formats)),
            ("Rows read", f"{self.rows_read:,}"),
        ]
        if self.series:
            periods = {"month": "Months", "quarter": "Quarters"}.get(self.calendar, "Periods")
            facts += [
                ("Panel", ", ".join(self.panels)),
                ("Series", f"{self.series:,} ({self.new_series:,} new)"),
                (periods, f"{self.periods:,} ({self.first_period} to {self.last_period})"),
                ("Observations", f"{self.observations:,} ({self.added:,} new)"),
                ("Values revised", f"{self.revised:,}"),
            ]
        sums = [quantity(total, unit) for unit, total in [("t", self.tonnes), *self.money.items()] if total]
        if sums:
            facts.append(("In all", "; ".join(sums)))
        if self.completed:
            facts.append(("Values filled in", f"{self.completed:,}"))
        if self.labels:
            facts.append(("Product labels", f"{self.labels:,} new or changed"))
        if self.code_changes:
            facts.append(("Code changes", f"{self.code_changes:,} new"))
        if self.duties:
            facts.append(("Duties", f"{self.duties:,} new or changed"))
        return facts + [("Left out", f"{rows:,} ({reason})") for reason, rows in self.left_out.items()]

    def lines(self) -> list[str]:
        lines = [f"{name + ':':<18}{text}" for name, text in self.facts()] + self.notes
        if not self.changed:
            lines.append("The store already holds all of this: nothing changed.")
        if self.dry_run:
            lines.append("Dry run: nothing was written.")
        return lines


def some(names: list[str]) -> str:
    """The first few names, and how many follow."""
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
