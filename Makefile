PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH):/usr/sbin
unexport PYTHONDONTWRITEBYTECODE # the tests start hundreds of interpreters
BUILD_INPUTS := pyproject.toml setup.py $(shell find client -name '*.[ch]')

.PHONY: run test test-long lint reference docs platforms bench bench-server fuzz system-packages

run: $(VENV)/has-server
	@bash scripts/demo.sh

test: system-packages $(VENV)/has-dev
	pytest -q -n auto --maxprocesses 8 --dist loadfile -m "not long"

test-long: system-packages $(VENV)/has-dev $(VENV)/bin/actionlint
	pytest -q -n auto --maxprocesses 8 --dist loadfile -m long

lint: $(VENV)/has-dev
	ruff check .
	ruff format --check .
	mypy --strict
	PYTHONPATH=shared:client:server lint-imports --no-cache

reference: $(VENV)/has-dev
	python scripts/api_reference.py

docs: $(VENV)/has-dev
	python scripts/api_reference.py --check
	NO_MKDOCS_2_WARNING=1 mkdocs build --strict

platforms: $(VENV)/has-platforms $(VENV)/has-arm64
	@bash scripts/system-packages.sh gcc:gcc tcc:tcc qemu-aarch64:qemu-user
	pytest -q -n auto --maxprocesses 8 tests/platforms

bench: $(VENV)/has-dev
	python benchmarks/speed.py
	python benchmarks/inside.py

bench-server: system-packages $(VENV)/has-dev
	python benchmarks/load.py
	python benchmarks/queries.py

fuzz: $(VENV)/has-dev
	HYPOTHESIS_PROFILE=fuzz pytest -q -n auto $(shell find tests -name 'test_fuzz*.py')

system-packages:
	@bash scripts/system-packages.sh gcc:gcc git:git curl:curl nginx:nginx-light wrk:wrk chromium:chromium

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-server: $(BUILD_INPUTS) | $(VENV)/bin/pip
	$(VENV)/bin/pip install -q -e '.[server]'
	touch $@

$(VENV)/has-dev: $(BUILD_INPUTS) | $(VENV)/bin/pip
	$(VENV)/bin/pip install -q -e '.[server,plot,dev]'
	touch $@ $(VENV)/has-server

# Only conda-forge packages it. Without micromamba, put your own copy at this path.
$(VENV)/bin/actionlint: | $(VENV)/bin/pip
	micromamba create -q -y -p $(abspath $(VENV))/conda -c conda-forge actionlint shellcheck
	ln -sf ../conda/bin/actionlint ../conda/bin/shellcheck $(VENV)/bin/

$(VENV)/has-platforms: $(VENV)/has-dev
	$(VENV)/bin/pip install -q abi3audit auditwheel cibuildwheel patchelf ziglang
	touch $@

$(VENV)/has-arm64: scripts/arm64-python.sh | $(VENV)/bin/pip
	rm -rf $(VENV)/arm64
	bash scripts/arm64-python.sh $(VENV)/arm64
	touch $@
