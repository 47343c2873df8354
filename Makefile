PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint bench-setup reference clean

# Installing with no bytecode halves the wait for the first result; Python writes it on first use.
INSTALL := $(BIN)/python -m pip install --quiet --no-compile
unexport PYTHONDONTWRITEBYTECODE

EXAMPLE := examples/delivery
DEMO := build/demo

demo: $(VENV)/.installed
	@rm -rf $(DEMO) && mkdir -p $(DEMO)
	cat $(EXAMPLE)/delivery.py
	$(BIN)/tempra solve delivery $(EXAMPLE)/stops.csv --plugin $(EXAMPLE)/delivery.py --time 2 --plot $(DEMO)/routes.png
	@printf '\nThe picture is $(DEMO)/routes.png. Next: the same model beside PyVRP, a specialist, on 12 days.\n\n'
	$(INSTALL) -e '.[demo]'
	$(BIN)/python $(EXAMPLE)/make_days.py $(DEMO)/days
	$(BIN)/tempra compare -p delivery=$(DEMO)/days --plugin $(EXAMPLE)/delivery.py --plugin $(EXAMPLE)/peer.py \
		-a auto -a pyvrp --time 2 --seeds 1 --out $(DEMO)/compared
	@printf '\ndocs/tutorial.md explains these steps, and goes on to tuning.\n'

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
	rm -rf $(VENV) $(DEMO) .mypy_cache .ruff_cache .pytest_cache .import_linter_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	@echo "Installing Tempra into $(VENV)."
	$(INSTALL) -e .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	@echo "Installing Tempra and its test tools into $(VENV); the first time takes a minute or two."
	$(BIN)/python -m pip install --quiet -e '.[dev,cluster]'
	@touch $@ $(VENV)/.installed
