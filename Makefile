# One target per chore. Each sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
DEVELOP := PIP_QUIET=1 PIP_COMPILE=0 PIP_DISABLE_PIP_VERSION_CHECK=1 VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --quiet
DEMO := python/railga/examples/service-plan
OLDEST := target/oldest
OLDEST_PYTHON := $(OLDEST)/$(notdir $(BIN))/python
# Tests and benchmarks start many processes, and each would compile railga's Python anew.
unexport PYTHONDONTWRITEBYTECODE
PYTEST_OPTIONS ?= --dist worksteal --numprocesses auto --maxprocesses 4

.PHONY: demo test test-all test-oldest lint lint-scripts format build build-dev build-checked bench microbench installs

demo: build
	@mkdir -p out
	$(BIN)/railga solve $(DEMO) --bound --quiet -o out/plan.xlsx --report out/plan.html
	@echo "Open out/plan.html for the blocks, trains, times and locomotives."
	@echo "To edit the plan in your browser: $(BIN)/railga serve $(DEMO) out/plan.xlsx"

# The tests run on a core with its debug assertions on.
test: build-checked
	cargo test --locked --profile checked -p railga-core
	$(BIN)/python -m pytest $(PYTEST_OPTIONS)

# With the slow tests, and three times the examples for Hypothesis.
test-all:
	RAILGA_TEST_ALL=1 $(MAKE) test

# The Python tests on the oldest versions that pyproject.toml allows. Their wheels need PYTHON to be 3.11 or 3.12.
test-oldest: build-checked
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST_PYTHON) .ci/minimums.py > $(OLDEST)/minimums.txt
	$(OLDEST_PYTHON) -m pip install --quiet --requirement $(OLDEST)/minimums.txt
	PYTHONPATH="$(CURDIR)/python" $(OLDEST_PYTHON) -m pytest $(PYTEST_OPTIONS)

lint: build-checked
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m mypy.stubtest railga._core
	cargo fmt --all --check
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo clippy --locked --workspace --all-targets -- -D warnings

# The JavaScript of the report and the workbench. Without a Biome of your own, micromamba fetches one from conda-forge.
BIOME ?= $(or $(shell command -v biome),target/biome/bin/biome)
lint-scripts: $(BIOME)
	$(BIOME) lint --config-path .ci/biome.json --error-on-warnings python/railga/*/assets/*.js

target/biome/bin/biome:
	micromamba create --yes --quiet --prefix "$(CURDIR)/target/biome" --override-channels --channel conda-forge biome=2.4

# Installs each of WAYS into a clean environment outside the checkout, and solves the bundled examples there.
WAYS ?= wheel sdist git
installs: .venv/ready
	$(BIN)/python .ci/installs.py $(WAYS)

format:
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	cargo fmt --all

# Rewrites the sections of docs/benchmarks.md. SUITES picks some; `python -m benches --help` lists them.
bench: build-dev
	$(BIN)/python -m benches $(SUITES)

microbench: build-dev
	$(BIN)/python -m benches micro

# railga and what it needs to run, with the workbench.
build: .venv/ready
	@echo "Building railga. The first time takes a few minutes."
	@$(DEVELOP) --extras web --release

# The same, with the tools for development.
build-dev: .venv/ready
	$(DEVELOP) --extras dev --release

build-checked: .venv/ready
	$(DEVELOP) --extras dev --profile checked

.venv/ready:
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check "maturin>=1.9,<2"
	@touch $@
