PYTHON ?= python3
VENV ?= .venv
export PATH := $(abspath $(VENV))/bin:$(PATH):/usr/sbin
unexport PYTHONDONTWRITEBYTECODE # the tests start hundreds of interpreters
BUILD_INPUTS := pyproject.toml setup.py $(shell find client/core client/polhode -name '*.[ch]')
NODE_MODULES := client/js/node_modules/.package-lock.json

.PHONY: run test test-long lint reference docs platforms bench bench-server fuzz system-packages c-packages

run: $(VENV)/has-server
	@bash scripts/demo.sh

test: system-packages $(VENV)/has-dev
	pytest -q -n auto --maxprocesses 8 --dist loadfile -m "not long"

test-long: system-packages $(VENV)/has-dev $(VENV)/bin/actionlint $(NODE_MODULES)
	pytest -q -n auto --maxprocesses 8 --dist loadfile -m long

lint: $(VENV)/has-dev $(NODE_MODULES)
	ruff check .
	ruff format --check .
	mypy --strict
	PYTHONPATH=shared:client:server lint-imports --no-cache
	npm run -s lint --prefix client/js

reference: $(VENV)/has-dev
	python scripts/api_reference.py

docs: $(VENV)/has-dev
	python scripts/api_reference.py --check
	NO_MKDOCS_2_WARNING=1 mkdocs build --strict

platforms: system-packages c-packages $(VENV)/has-platforms $(VENV)/has-arm64 $(VENV)/has-pythons $(NODE_MODULES)
	@bash scripts/system-packages.sh g++:g++ gfortran:gfortran openssl:openssl tcc:tcc qemu-aarch64:qemu-user
	pytest -q -n auto --maxprocesses 8 tests/platforms

bench: c-packages $(VENV)/has-platforms $(NODE_MODULES)
	python benchmarks/speed.py
	python benchmarks/inside.py
	python benchmarks/live.py
	python benchmarks/bindings.py

bench-server: system-packages $(VENV)/has-dev
	python benchmarks/load.py
	python benchmarks/queries.py

fuzz: c-packages $(VENV)/has-platforms $(NODE_MODULES)
	HYPOTHESIS_PROFILE=fuzz pytest -q -n auto $(shell find tests -name 'test_fuzz*.py')

system-packages:
	@bash scripts/system-packages.sh gcc:gcc git:git curl:curl nginx:nginx-light wrk:wrk chromium:chromium

c-packages:
	@bash scripts/system-packages.sh gcc:gcc cmake:cmake pkg-config:pkg-config zlib.pc:zlib1g-dev \
		libsodium.pc:libsodium-dev msgpack.pc:libmsgpack-dev libcurl.pc:libcurl4-openssl-dev

$(NODE_MODULES): client/js/package-lock.json
	@bash scripts/system-packages.sh node:nodejs npm:npm
	npm ci --prefix client/js --no-audit --no-fund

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
	$(VENV)/bin/pip install -q abi3audit auditwheel cibuildwheel patchelf uv ziglang
	touch $@

$(VENV)/has-pythons: scripts/other-pythons.sh | $(VENV)/bin/pip
	rm -rf $(VENV)/pythons
	bash scripts/other-pythons.sh $(VENV)/pythons
	touch $@

$(VENV)/has-arm64: scripts/arm64-python.sh | $(VENV)/bin/pip
	rm -rf $(VENV)/arm64
	bash scripts/arm64-python.sh $(VENV)/arm64
	touch $@
