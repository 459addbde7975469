# `make` builds the Sai Buri study and `make test` runs the tests. Each sets up .venv first.

PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11; do \
	$$name -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
READY := .venv/ready
DOCS_READY := .venv/docs-ready
# Compiled now, since otherwise every job would compile what it imports where it cannot keep the result.
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
LOWEST := .venv/lowest
LOCK := $(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --quiet --no-header --no-annotate

.PHONY: all setup test test-slow test-bounds test-lowest lint docs notebook benchmark lock

all: $(READY)
	$(BIN)/snakemake --cores all

setup: $(READY)

# Each core has a worker, so more BLAS threads would only spin. TESTS can name files or folders.
test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal $(TESTS)

test-slow: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal --durations 10 -m slow

# Kernels check no array index unless they are compiled to, which gives them a cache of their own.
test-bounds:
	NUMBA_BOUNDSCHECK=1 $(MAKE) test

# The lowest version of each dependency that pyproject.toml allows, with the tests' own tools as locked.
test-lowest: $(READY)
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(LOWEST)/bin/python --resolution lowest-direct \
		--requirement pyproject.toml --editable . \
		$$(grep -E '^(hypothesis|openpyxl|playwright|psutil|pytest|pytest-xdist|uv)==' requirements.lock)
	OPENBLAS_NUM_THREADS=1 NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/kernels \
		$(LOWEST)/bin/pytest --numprocesses auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow/rules

# Every page is read afresh and a warning is an error, so a broken link or anchor fails the build.
docs: $(DOCS_READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir .venv/doctrees docs site
	@echo "Open site/index.html"

notebook: $(DOCS_READY)
	PATH="$(CURDIR)/$(BIN):$$PATH" jupyter execute docs/tutorial/notebook.ipynb

benchmark: $(READY)
	$(INSTALL) --constraints requirements.lock --editable '.[benchmarks]'
	$(BIN)/python -m benchmarks

# Keeps the versions that still fit pyproject.toml. `make lock UPGRADE=--upgrade` takes the newest.
lock: $(READY)
	$(LOCK) --extra dev $(UPGRADE) --output-file requirements.lock
	$(LOCK) --extra docs $(UPGRADE) --constraints requirements.lock --output-file docs/requirements.lock

$(READY): pyproject.toml requirements.lock
	@test -n "$(PYTHON)" || { echo "Python 3.11 or later is needed: make PYTHON=/path/to/python"; exit 1; }
	test -x $(BIN)/pip || "$(PYTHON)" -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check $$(grep '^uv==' requirements.lock)
	$(INSTALL) --requirement requirements.lock --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(DOCS_READY): $(READY) docs/requirements.lock
	$(INSTALL) --requirement docs/requirements.lock
	touch $@
