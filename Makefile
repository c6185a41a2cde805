PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
COMPILED := $(wildcard build_hook/*.p* simrap/simulation/kernel/*.py simrap/optimize/loops/*.py)

.PHONY: run test slow lint checked results api pins oldest

run: $(READY)
	$(BIN)/simrap run designs/doe-2017.toml --out runs/doe-2017 $(ARGS)
	$(BIN)/simrap run designs/doe-2017.toml --refine --out runs/doe-2017-refined $(ARGS)
	$(BIN)/simrap compare runs/doe-2017 runs/doe-2017-refined

test: $(READY)
	$(BIN)/pytest -q -n auto -m "not slow" $(ARGS)

# The tests that build or install something.
slow: $(READY)
	$(BIN)/pytest -q -n auto -m slow $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The kernel's tests on a build that checks every index. The next `make` builds it plainly again.
checked: $(READY)
	rm $(READY)
	SIMRAP_BUILD=checked $(BIN)/pip install -q --no-deps -e .
	$(BIN)/pytest -q -n auto tests/simulation tests/optimize tests/search tests/evaluation $(ARGS)

results: $(READY)
	$(BIN)/simrap reproduce --out results

api: $(READY)
	$(BIN)/python docs/api_page.py

# Needs uv. Writes names and versions only, valid on every platform and supported Python.
pins:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -q -o requirements.txt

# The tests on the oldest version of each library that pyproject.toml allows.
oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/pip install -q uv
	.venv-oldest/bin/uv pip install -q --python .venv-oldest --resolution lowest-direct -e ".[dask,dev]"
	.venv-oldest/bin/pytest -q -n auto $(ARGS)

.venv/.libraries: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "simrap needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -r requirements.txt
	touch $@

$(READY): .venv/.libraries $(COMPILED)
	$(BIN)/pip install -q --no-deps -e .
	$(BIN)/python -m compileall -q simrap
	touch $@
