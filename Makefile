PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench-setup reference clean

demo: $(VENV)/.installed
	$(BIN)/tempra solve weighted-tardiness -a sa --time 3
	$(BIN)/tempra solve two-agent

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench-setup: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet -e '.[bench]'

reference: $(VENV)/.installed
	$(BIN)/python docs/make_reference.py

clean:
	rm -rf $(VENV) .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing Tempra into $(VENV); the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing Tempra and its test tools into $(VENV); the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet -e '.[dev,cluster]'
	@touch $@ $(VENV)/.installed
