# Every target sets up what it needs in .venv.
PYTHON ?= python3
OUTSIDE ?=
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(abspath $(BIN)):$(PATH)
CYTHON := $(shell find ckp -name '*.pyx' -o -name '*.pxd')
KERNELS := $(CYTHON) $(wildcard ckp/kernels/*.h) setup.py

.PHONY: demo test lint bench differential sanitize wheel clean

demo: .venv/built
	$(BIN)/ckp demo

test: .venv/built .venv/with-test
	$(BIN)/pytest

lint: .venv/built .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/built .venv/with-bench
	$(BIN)/pytest bench -s -q --benchmark-quiet $(if $(OUTSIDE),--outside=$(OUTSIDE))

differential: .venv/built .venv/with-test
	$(BIN)/python -m bench.differential

# Builds a copy, so that the kernels in ckp/ stay the fast ones.
sanitize: .venv/built .venv/with-test .venv/with-kernels
	rm -rf build/sanitize && mkdir -p build/sanitize
	cp -R ckp tests bench docs examples *.md *.toml setup.py LICENSE build/sanitize
	cd build/sanitize && find ckp -name '*.so' -delete
	cd build/sanitize && CKP_SANITIZE=1 ../../$(BIN)/python setup.py -q build_ext -i
	cd build/sanitize && PYTHONPATH=$$PWD PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		../../$(BIN)/pytest -m "not timed and not memory"

wheel: .venv/with-wheel
	.ci/wheel $(abspath $(BIN))

clean:
	rm -rf .venv build dist wheelhouse *.egg-info
	find ckp -name '*.so' -delete

.venv/ready:
	$(PYTHON) -m venv .venv
	$(PIP) --upgrade "pip>=25.1"
	touch $@

.venv/built: .venv/ready pyproject.toml $(KERNELS)
	$(PIP) --editable .
	touch $@

.venv/with-%: .venv/ready pyproject.toml
	$(PIP) --group $*
	touch $@
