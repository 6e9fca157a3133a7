# Every target sets up what it needs in .venv.
PYTHON ?= python3
# For `make bench`: the folder of other people's benchmarks, and a Python with release 0.1.0.
OUTSIDE ?=
RELEASED ?=
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(abspath $(BIN)):$(PATH)
CYTHON := $(shell find ckp -name '*.pyx' -o -name '*.pxd')
KERNELS := $(CYTHON) $(shell find ckp -name '*.h') setup.py
# These tests need the machine to themselves. The others run on all cores.
ALONE := timed or memory
TOGETHER := -n auto --maxprocesses 4 --dist worksteal -m "not ($(ALONE))"

.PHONY: demo test lint bench differential sanitize wheel aarch64 clean

demo: .venv/built
	$(BIN)/ckp demo

test: .venv/built .venv/with-test
	$(BIN)/pytest -m "$(ALONE)"
	$(BIN)/pytest $(TOGETHER)

lint: .venv/built .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: .venv/built .venv/with-bench
	$(BIN)/pytest bench -s -q --benchmark-quiet \
		$(if $(OUTSIDE),--outside=$(OUTSIDE)) $(if $(RELEASED),--released=$(RELEASED))

differential: .venv/built .venv/with-test
	$(BIN)/python -m bench.differential

# Builds a copy, so that the kernels in ckp/ stay the fast ones.
sanitize: .venv/built .venv/with-test .venv/with-kernels
	rm -rf build/sanitize && mkdir -p build/sanitize
	cp -R ckp tests bench docs examples *.md *.toml setup.py LICENSE build/sanitize
	cd build/sanitize && find ckp -name '*.so' -delete
	cd build/sanitize && CKP_BUILD=sanitize ../../$(BIN)/python setup.py -q build_ext -i
	cd build/sanitize && PYTHONPATH=$$PWD PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		../../$(BIN)/pytest $(TOGETHER)

wheel: .venv/with-wheel
	.ci/wheel $(abspath $(BIN))

aarch64: .venv/with-wheel .venv/with-kernels
	.ci/aarch64 $(abspath $(BIN))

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
