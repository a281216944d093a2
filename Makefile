PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: run test test-lowest lint docs pictures leaderboard setup

run: setup
	$(BIN)/capalloc bench --problem talluri-close --problem everything \
		$(addprefix --learner ,optimal textbook emsr-b accept-all sampled van-ryzin-mcgill fitted-dp ppo)

# Many tests start a process, which would compile the package again where Python is told to keep no bytecode.
test: setup
	$(BIN)/python -m compileall -q capalloc_env baselines agents
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist worksteal

# The core, on the oldest versions that pyproject.toml allows. Tests that need torch skip.
test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest $(addprefix --ignore=tests/,agents examples released classroom/test_browser.py test_packaging.py)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# A warning, such as a broken link, fails the build. Only a fresh one repeats every warning.
docs: setup
	rm -rf build/docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/docs
	@echo "Open build/docs/index.html"

pictures: setup
	$(BIN)/python docs/pictures.py
	$(BIN)/python docs/screenshots.py

# RESULTS, if given, holds new runs to publish, in a results folder for each suite.
leaderboard: setup
	$(BIN)/python benchmarks/leaderboard.py $(if $(RESULTS),"$(RESULTS)")

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@echo "Setting up .venv. This takes a few minutes, once."
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[rl,cluster,classroom,dev]"
	touch $@

$(LOWEST)/installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/pip install --quiet --only-binary :all: --constraint $(LOWEST)/constraints.txt \
		--editable ".[cluster,classroom]" httpx httpx2 hypothesis openpyxl pandas psutil pytest
	touch $@
