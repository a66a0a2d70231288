PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NODE := node_modules/.package-lock.json
ASSETS := service/workbench/assets
PAGE_TESTS := tests/service/workbench/state
NODE_TEST := $(if $(shell command -v node),node --test --test-reporter=dot $(PAGE_TESTS)/*.test.js,\
	@echo "Skipped: the tests of the workbench's state need node")
# The tests start hundreds of processes, and without stored bytecode each would compile kofn anew.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 \
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder
TEST_TOOLS := .venv/dev.stamp $(if $(shell command -v npm),$(NODE))

.PHONY: run quick test thorough lint bench lock

run: .venv/runtime.stamp
	@exec $(BIN)/kofn serve --demo $(ARGS)

quick: $(TEST_TOOLS)
	$(NODE_TEST)
	$(PYTEST) -m "not slow and not thorough" $(ARGS)

test: $(TEST_TOOLS)
	$(NODE_TEST)
	$(PYTEST) $(ARGS)

thorough: $(TEST_TOOLS)
	$(PYTEST) -m thorough $(ARGS)

lint: .venv/dev.stamp $(NODE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 $(ASSETS) $(PAGE_TESTS)
	node_modules/.bin/prettier --check --log-level warn "$(ASSETS)/**/*.{js,css}" $(PAGE_TESTS)

bench: .venv/peers.stamp
	$(BIN)/python -m benchmarks $(ARGS)

# Needs uv. Run it after changing the dependencies in pyproject.toml.
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate pyproject.toml
lock:
	$(LOCK) --extra dev -o requirements-dev.txt
	$(LOCK) --constraint requirements-dev.txt -o requirements.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "kofn needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/runtime.stamp: requirements.txt pyproject.toml | $(BIN)/python
	$(PIP) -r requirements.txt
	$(PIP) --no-deps -e .
	@touch $@

.venv/dev.stamp: requirements-dev.txt .venv/runtime.stamp
	$(PIP) -r requirements-dev.txt
	@touch $@

.venv/peers.stamp: .venv/dev.stamp
	$(PIP) --constraint requirements-dev.txt -e '.[peers]'
	@touch $@

$(NODE): package-lock.json
	npm ci --silent --ignore-scripts --no-audit --no-fund
	@touch $@
