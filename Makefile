PYTHON ?= python3
BIN := .venv/bin
WORKERS ?= auto

.PHONY: run test lint wheel system-packages

run: .venv/.run
	$(BIN)/tsdash demo $(ARGS)

test: .venv/.dev system-packages
	$(BIN)/python -m tsdash.nlts.warm_up
	$(BIN)/pytest -n $(WORKERS) --maxprocesses 4 --dist loadfile $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel: .venv/.run
	$(BIN)/pip wheel --no-deps --wheel-dir dist .

system-packages:
	@sh tests/support/install_system_packages.sh

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "tsdash needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[dev]"
	@touch $@ .venv/.run
