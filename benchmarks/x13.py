"""Level shifts as X-13ARIMA-SEATS finds them. Its program must be on the PATH."""

import re
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

PROGRAM = "x13as_ascii"
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
AUTOMATIC, AIRLINE = "automdl { }", "arima { model=(0 1 1)(0 1 1) }"
SPEC = """series {{ start=2001.1 period=12 data=(\n{data}\n) }}
transform {{ function=none }}
{model}
outlier {{ types=(ao ls) {critical}}}
estimate {{ }}
"""


def level_shifts(y: Iterable[float], model: str, critical: float | None = None) -> dict[int, float] | None:
    """The t of each position found, by default with its own critical value; None where it fails."""
    data, limit = "\n".join(f"{value:.5f}" for value in y), f"critical={critical} " if critical else ""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "series.spc").write_text(SPEC.format(model=model, data=data, critical=limit))
        subprocess.run([PROGRAM, "series", "-s"], cwd=folder, capture_output=True, check=False)
        diagnostics = Path(folder, "series.udg")
        text = diagnostics.read_text() if diagnostics.exists() else ""
    if "outlier.total" not in text:
        return None
    found = re.findall(r"AutoOutlier\$LS(\d{4})\.(\w{3}): +\S+ +\S+ +(\S+)", text)
    return {12 * (int(year) - 2001) + MONTHS.index(month) + 1: float(t) for year, month, t in found}
