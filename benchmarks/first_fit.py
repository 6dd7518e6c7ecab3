"""Time an installation's first fit, which compiles, and then single fits, beside another version.

python -m benchmarks.first_fit --release DIR
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.run import seconds, write_panel
from tests.support.series import flow

DEMO_SIZE, ROUNDS = 2000, 5
# It runs in either version, so it may use public names alone.
SINGLE_FITS = """
import sys, time, numpy, tsdash
ys = numpy.load(sys.argv[1])
tsdash.fit_many(ys[:50], workers=1)
start = time.process_time()
tsdash.fit_many(ys, workers=1)
print(time.process_time() - start)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, required=True, metavar="DIR", help="a checkout of the other version")
    sources = [Path(__file__).parents[1], parser.parse_args().release]
    with TemporaryDirectory() as name:
        folder, rng, first = Path(name), np.random.default_rng(0), []
        os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")
        write_panel(folder / "panel.csv", DEMO_SIZE)
        np.save(folder / "flows.npy", [flow(rng) for _ in range(1000)])
        for number, source in enumerate(sources):
            seconds("import", folder / "panel.csv", "--db", folder / f"{number}.db", source=source)
            first.append(seconds("fit", "--db", folder / f"{number}.db", source=source))
        print(f"The first fit: {first[1] / first[0]:.2f} times as fast ({first[0]:.0f} s against {first[1]:.0f} s)")
        command = [sys.executable, "-c", SINGLE_FITS, folder / "flows.npy"]
        turns = [[float(subprocess.check_output(command, cwd=source)) for source in sources] for _ in range(ROUNDS)]
        ours, theirs = np.median(turns, axis=0)
        print(f"One fit: {theirs / ours:.2f} times as fast ({ours:.2f} ms against {theirs:.2f} ms)")


if __name__ == "__main__":
    main()
