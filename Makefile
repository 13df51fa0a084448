# Every target sets up what it needs in .venv. PYTHON chooses the interpreter for a new one.
PYTHON ?= python3
BIN := .venv/bin
EXAMPLE := data/examples/greenhouse

.PHONY: demo test gate lint docs data bench clean

demo: .venv/run.ready
	$(BIN)/oaru learn $(EXAMPLE)/trace.json
	$(BIN)/oaru learn $(EXAMPLE)/trace.json | $(BIN)/oaru eval --gt $(EXAMPLE)/domain.pddl --problems $(EXAMPLE)/test

test: .venv/dev.ready lint
	$(BIN)/pytest -q -n auto

gate: .venv/dev.ready
	$(BIN)/python -m benchmarks.gate

lint: .venv/dev.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/dev.ready
	$(BIN)/python -m tests.cli.reference > docs/cli.md

data: .venv/dev.ready
	$(BIN)/python -m benchmarks.build_suites

bench: .venv/dev.ready
	$(BIN)/python -m benchmarks.build_suites --competition
	$(BIN)/oaru bench data/suites/paper --config paper
	$(BIN)/python -m benchmarks.baseline
	$(BIN)/python -m benchmarks.startup
	$(BIN)/python -m benchmarks.scaling
	$(BIN)/python -m benchmarks.large_tasks
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.endurance
	$(BIN)/oaru bench data/suites/amlgym
	$(BIN)/oaru bench data/suites/amlgym --labels
	$(BIN)/oaru bench data/suites/amlgym --hide 0-5
	$(BIN)/oaru bench data/suites/amlgym --config paper
	$(BIN)/python -m benchmarks.refinement
	$(BIN)/python -m benchmarks.dirty
	$(BIN)/oaru bench data/suites/competition
	$(BIN)/python -m benchmarks.own_suites
	$(BIN)/oaru bench data/suites/quantified
	$(BIN)/oaru bench data/suites/numeric
	$(BIN)/python -m benchmarks.exploring
	$(BIN)/python -m benchmarks.simulators
	$(BIN)/python -m benchmarks.trials data/later-worlds/first plain --library
	$(BIN)/python -m benchmarks.trials data/later-worlds/second plain --doubts
	$(BIN)/python -m benchmarks.mending data/later-worlds/second
	$(BIN)/python -m benchmarks.doubts
	$(BIN)/python -m benchmarks.doubts --written data/suites/amlgym

clean:
	rm -rf .venv data/suites dist .mypy_cache .pytest_cache .ruff_cache .import_linter_cache

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev.ready: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/run.ready
