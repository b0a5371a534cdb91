PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench fuzz test-install test-kms test-systemd test-docker test-arm64

demo: .venv/.run ## A virtual chain fed over loopback, in the terminal and on a web page
	$(BIN)/pixeld demo

test: .venv/.dev ## The test suite
	$(BIN)/pytest

lint: .venv/.dev ## ruff on all code, mypy on the source, and the import rules
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/.dev ## The benchmarks; ONLY="name ..." picks some
	$(BIN)/python -m benchmarks $(ONLY)

fuzz: .venv/.dev ## A million inputs through each packet parser
	$(BIN)/pip install --quiet --disable-pip-version-check atheris
	set -e; for protocol in artnet e131 ddp; do $(BIN)/python -m tests.system.fuzz $$protocol -runs=1000000 -verbosity=0 -print_final_stats=1; done

test-install test-kms test-systemd test-docker test-arm64: test-%: .venv/.dev ## Slow checks on real systems
	$(BIN)/python -m tests.system.$* $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/.run
