PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH):/usr/sbin
unexport PYTHONDONTWRITEBYTECODE # the tests start hundreds of interpreters
BUILD_INPUTS := pyproject.toml setup.py $(shell find client -name '*.[ch]')

.PHONY: run test lint docs bench bench-server fuzz system-packages

run: $(VENV)/has-server
	@bash scripts/demo.sh

test: system-packages $(VENV)/has-dev
	pytest -q -n auto --maxprocesses 8 --dist loadfile

lint: $(VENV)/has-dev
	ruff check .
	ruff format --check .
	mypy --strict
	PYTHONPATH=shared:client:server lint-imports --no-cache

docs: $(VENV)/has-dev
	NO_MKDOCS_2_WARNING=1 mkdocs build --strict

bench: $(VENV)/has-dev
	python benchmarks/speed.py

bench-server: system-packages $(VENV)/has-dev
	python benchmarks/load.py
	python benchmarks/queries.py

fuzz: $(VENV)/has-dev
	HYPOTHESIS_PROFILE=fuzz pytest -q -n auto $(shell find tests -name 'test_fuzz*.py')

system-packages:
	@bash scripts/system-packages.sh

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-server: $(BUILD_INPUTS) | $(VENV)/bin/pip
	$(VENV)/bin/pip install -q -e '.[server]'
	touch $@

$(VENV)/has-dev: $(BUILD_INPUTS) | $(VENV)/bin/pip
	$(VENV)/bin/pip install -q -e '.[server,plot,dev]'
	touch $@ $(VENV)/has-server
