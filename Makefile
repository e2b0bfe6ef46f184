# Each target does its own set-up, in .venv/.
PYTHON ?= python3
BIN := .venv/bin
# Recent compilers reject pyeda's C code without this.
export CFLAGS += -Wno-incompatible-pointer-types

.PHONY: run test quick core
run: .venv/core
	$(BIN)/ftbench run examples/first-study.toml
	$(BIN)/ftbench break-even examples/first-break-even.toml

test: .venv/tox
	$(BIN)/tox

quick: .venv/core .venv/pytest
	$(BIN)/pytest --quiet -rf --numprocesses auto tests/model tests/generators tests/engines \
		tests/harness/judging -k "not (passes_the_hunt or beyond_its_means or deep_and_wide)"

core: .venv/core

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml setup.py $(shell find engines/core/src -type f) | $(BIN)/python
	@echo "Installing, and compiling the C++ core. The first time, this takes about two minutes."
	FTBENCH_OBJECTS=$(CURDIR)/.venv/objects $(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/pytest: | .venv/core
	$(BIN)/python -m pip install --quiet pytest pytest-xdist mpmath networkx ruff
	touch $@

.venv/tox: | $(BIN)/python
	$(BIN)/python -m pip install --quiet "tox>=4"
	touch $@
