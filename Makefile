PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
PYTEST := -q -n auto --maxprocesses 4
# A compiled copy of the package beside the tests and benchmarks, so that the checkout itself stays plain Python.
COMPILED := build/compiled
export ELOX_TEST_DATA ?= $(abspath ../shared/data)

.PHONY: run test test-compiled lint bench clean

run: .venv/.run
	@echo "For the elox command in another terminal: source $(BIN)/activate"
	$(BIN)/elox serve --demo $(ARGS)

test: .venv/.test
	$(BIN)/pytest $(PYTEST)

test-compiled: $(COMPILED)/.built
	cp -R tests docs config pyproject.toml $(COMPILED)
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/python -m elox --version | grep compiled
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/pytest $(PYTEST) -m "not uncompiled" \
		tests/engine tests/protocols tests/gateways tests/server tests/fuzz

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: $(COMPILED)/.built
	cp -R benchmarks $(COMPILED)
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/python -m benchmarks $(MEASURES)

clean:
	rm -rf .venv build dist *.egg-info

.venv/.run: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "elox needs Python 3.11+: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) install --constraint constraints.txt --editable .
	touch $@

.venv/.test: .venv/.run
	$(PIP) install --constraint constraints.txt --editable '.[test]'
	touch $@

$(COMPILED)/.built: .venv/.test setup.py $(shell find elox -type f ! -name '*.pyc')
	rm -rf build
	ELOX_COMPILE=1 $(PIP) install --no-deps --target $(COMPILED) .
	touch $@
