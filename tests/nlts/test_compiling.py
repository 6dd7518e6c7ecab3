"""The cache of compiled kernels, on a small copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest

from tsdash.nlts import compiling

KERNEL = """
from tsdash.nlts.compiling import compiled
from tsdash.nlts.constants import ANSWER

@compiled
def answer():
    return ANSWER
"""

READ_ONLY = """
import os, sys

def refuse(event, args):
    if event == "open" and "__pycache__" in str(args[0]) and args[2] & (os.O_WRONLY | os.O_RDWR):
        raise PermissionError(args[0])

sys.addaudithook(refuse)
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "tsdash" / "nlts"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    shutil.copy(compiling.__file__, folder)
    (folder / "kernel.py").write_text(KERNEL)
    (folder / "constants.py").write_text("ANSWER = 1")
    return folder


def call_kernel(root, **settings):
    """The kernel's answer, and what a new process said on the way."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= dict.fromkeys(["XDG_CACHE_HOME", "LOCALAPPDATA"], str(root / "user")) | settings
    command = [sys.executable, "-B", "-c", "from tsdash.nlts.kernel import answer; print(answer())"]
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), done.stderr.strip()


def test_a_kernel_is_compiled_once_and_again_after_an_edit_in_another_file(package, tmp_path):
    assert call_kernel(tmp_path) == (1, compiling.MESSAGE)
    assert call_kernel(tmp_path) == (1, "")
    (package / "constants.py").write_text("ANSWER = 2")
    assert call_kernel(tmp_path) == (2, compiling.MESSAGE)


def test_the_users_folder_stands_in_for_a_package_that_cannot_be_written(package, tmp_path):
    (package / "__pycache__").touch()  # a file in the folder's place stops root too, which permissions do not
    assert call_kernel(tmp_path) == (1, compiling.MESSAGE)
    assert call_kernel(tmp_path) == (1, "")
    assert list((tmp_path / "user").rglob("*.nbi"))


def test_without_any_writable_folder_the_kernel_runs_and_says_what_to_set(package, tmp_path):
    (package / "__pycache__").touch()
    (tmp_path / "user").touch()
    answer, message = call_kernel(tmp_path)
    assert answer == 1
    assert "set NUMBA_CACHE_DIR" in message
    assert call_kernel(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "chosen")) == (1, compiling.MESSAGE)
    assert list((tmp_path / "chosen").rglob("*.nbi"))


@pytest.mark.parametrize("home_can_be_written", [True, False])
def test_a_read_only_installation_uses_the_kernels_that_it_has(package, tmp_path, home_can_be_written):
    assert call_kernel(tmp_path) == (1, compiling.MESSAGE)
    if not home_can_be_written:
        (tmp_path / "user").touch()
    # Permissions do not stop root, so the package's own folder is made to refuse.
    (tmp_path / "tsdash" / "__init__.py").write_text(READ_ONLY)
    assert call_kernel(tmp_path) == (1, "")
    assert bool(list(tmp_path.glob("user/**/*.nbi"))) == home_can_be_written


def test_after_warming_up_no_fit_compiles_or_loads_a_kernel():
    script = """
import numpy as np, sys, tsdash
from tsdash.nlts.codec import pack, unpack
from tsdash.nlts.warm_up import warm_up

def signatures():
    modules = [module for name, module in sys.modules.items() if name.startswith("tsdash.nlts")]
    return sum(len(getattr(value, "signatures", ())) for module in modules for value in vars(module).values())

warm_up()
before = signatures()
t = np.arange(72)
y = 50 + np.random.default_rng(0).normal(size=72) + 20 * (t >= 30)
for series in (y, y * (t < 50), y * (t % 9 == 0), np.where(t % 10 == 3, np.nan, y), 0 * y):
    for model in ((0, 0, 0), (2, 4, 2)):
        fresh = tsdash.fit(series, *model, max_shifts=2)
        for fit in (fresh, unpack(pack(fresh))):
            fit.forecast(), fit.surprise(), fit.wedge, fit.huber, fit.coefficients, fit.residuals, fit.outliers
print(before, signatures())
"""
    before, after = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert after == before > 0
