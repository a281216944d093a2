PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint leaderboard setup

run: setup
	$(BIN)/capalloc bench

test: setup
	$(BIN)/pytest -n 2

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# RESULTS holds a results folder for each suite: full, hard and requests.
RESULTS ?= capalloc-results
leaderboard: setup
	$(BIN)/python benchmarks/leaderboard.py "$(RESULTS)"

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@echo "Setting up .venv. This takes a few minutes, once."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[rl,cluster,classroom,dev]"
	touch $@
