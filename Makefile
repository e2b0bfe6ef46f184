# Each target does its own set-up, in .venv/.
PYTHON ?= python3
BIN := .venv/bin
# Recent compilers reject pyeda's C code without this.
export CFLAGS += -Wno-incompatible-pointer-types

.PHONY: run test
run: .venv/core
	$(BIN)/ftbench run examples/first-study.toml

test: .venv/tox
	$(BIN)/tox

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/core: pyproject.toml setup.py $(shell find engines/core/src -type f) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/tox: | $(BIN)/python
	$(BIN)/python -m pip install --quiet "tox>=4"
	touch $@
