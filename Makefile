PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
WORKERS ?= auto

.PHONY: run test test-lowest lint wheel system-packages

run: .venv/.run
	$(BIN)/tsdash demo $(ARGS)

test: .venv/.dev system-packages
	$(BIN)/python -m tsdash.nlts.warm_up
	$(BIN)/pytest -n $(WORKERS) --maxprocesses 4 --dist loadfile $(ARGS)

# Numba keeps one index for each kernel, so another version of it gets a folder of its own.
test-lowest: $(LOWEST)/.installed system-packages
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/python -m tsdash.nlts.warm_up
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels $(LOWEST)/bin/pytest \
		tests/operations/test_main_job.py tests/operations/test_journey.py $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	DENO_NO_UPDATE_CHECK=1 $(BIN)/deno lint --no-config --rules-exclude=no-window,no-window-prefix \
		--rules-include=eqeqeq,no-eval,no-throw-literal,no-self-compare,no-sparse-arrays assets
	$(BIN)/mypy

wheel: .venv/.run
	$(BIN)/pip wheel --no-deps --wheel-dir dist .

system-packages:
	@sh tests/support/system/install_packages.sh

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "tsdash needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ .venv/.run

# Each dependency that we name is at its lower bound; theirs are the newest that fit, as a user would get them.
$(LOWEST)/.installed: pyproject.toml | $(BIN)/pip
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv pytest playwright
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[postgres,cluster]"
	@touch $@
