PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs manual sample benchmarks mutants

demo: $(VENV)/installed
	$(BIN)/rbi-sim run scenarios/refinery
	$(BIN)/rbi-sim run scenarios/piping
	$(BIN)/rbi-sim run scenarios/terminal
	$(BIN)/rbi-sim run scenarios/swri-2011
	$(BIN)/rbi-sim run scenarios/pipeline

test: $(VENV)/installed-dev
	$(BIN)/pytest -rfEs -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed
	$(BIN)/python -m rbi_sim.report.reference > docs/inputs.md

manual: $(VENV)/installed-dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --keep-going docs build/manual

sample: $(VENV)/installed-dev
	$(BIN)/python reports/build.py

SEED ?= 0
mutants: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.mutation --seed $(SEED)

# The first needs python3.12 on PATH, for api581-engine.
benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks.thinning_speed
	$(BIN)/python -m benchmarks.plan_speed --edit
	$(BIN)/python -m benchmarks.asset_speed
	$(BIN)/python -m benchmarks.run_speed
	$(BIN)/python -m benchmarks.workbench_speed
	$(BIN)/python -m benchmarks.readings_speed
	$(BIN)/python -m benchmarks.logbook_speed
	$(BIN)/python -m benchmarks.consequence_speed
	$(BIN)/python -m benchmarks.crack_life_speed
	$(BIN)/python -m benchmarks.sampling_speed
	$(BIN)/python -m benchmarks.help_imports
	$(BIN)/python -m benchmarks.pipeline_speed
	$(BIN)/python -m benchmarks.pipeline_metal_loss

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
