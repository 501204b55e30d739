PYTHON ?= python3
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
BIN := $(VENV)/bin
PIP := $(BIN)/pip --quiet --disable-pip-version-check
PYTEST := -q -n auto --maxprocesses 4
# A compiled copy of the package beside the tests and benchmarks, so that the checkout itself stays plain Python.
COMPILED := build/compiled
export ELOX_TEST_DATA ?= $(abspath ../shared/data)

.PHONY: run test test-compiled test-image test-oldest test-pythons lint compiled bench clean

run: $(VENV)/.run
	@echo "For the elox command in another terminal: source $(BIN)/activate"
	$(BIN)/elox serve --demo $(ARGS)

test: $(VENV)/.test
	$(BIN)/pytest $(PYTEST)

test-compiled: $(VENV)/.test $(COMPILED)/.built
	cp -R tests benchmarks docs config pyproject.toml $(COMPILED)
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/python -m elox --version | grep compiled
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/pytest $(PYTEST) -m "not uncompiled" \
		tests/engine tests/protocols tests/gateways tests/server tests/fuzz

# Builds the real image with buildah and debootstrap, as root, and runs it. It needs no Docker engine and no registry.
test-image: $(VENV)/.run
	$(BIN)/python -m tests.image

# Each dependency at its lower bound in pyproject.toml.
test-oldest:
	mkdir -p build
	sed -nE '/^dependencies/,/^]/s/^ *"([a-z-]+)>=([0-9.]+).*/\1==\2/p' pyproject.toml >build/oldest.txt
	$(MAKE) test VENV=build/oldest CONSTRAINTS=build/oldest.txt

# With pyenv: make test-pythons PYENV_VERSION=3.11:3.12:3.13
test-pythons:
	$(MAKE) test VENV=build/python3.12 PYTHON=python3.12
	$(MAKE) test VENV=build/python3.13 PYTHON=python3.13

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

bench: $(VENV)/.test $(COMPILED)/.built
	cp -R benchmarks tests $(COMPILED)
	cd $(COMPILED) && PYTHONPATH=$$PWD ../../$(BIN)/python -m benchmarks $(MEASURES)

compiled: $(COMPILED)/.built

clean:
	rm -rf .venv build dist *.egg-info

$(VENV)/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "elox needs Python 3.11+: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	touch $@

$(VENV)/.run: $(VENV)/.made pyproject.toml $(CONSTRAINTS)
	$(PIP) install --constraint $(CONSTRAINTS) --editable .
	touch $@

$(VENV)/.test: $(VENV)/.run
	$(PIP) install --no-compile --constraint $(CONSTRAINTS) --editable '.[test]'
	touch $@

# From a copy, so that it can run beside the editable install, which writes in the checkout.
$(COMPILED)/.built: $(VENV)/.made setup.py pyproject.toml $(shell find elox -type f ! -name '*.pyc')
	rm -rf $(COMPILED) build/source
	mkdir -p build/source
	cp -R elox setup.py pyproject.toml README.md LICENSE build/source
	ELOX_COMPILE=1 $(PIP) install --no-deps --target $(COMPILED) ./build/source
	touch $@
