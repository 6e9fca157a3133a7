# Every target sets up what it needs in .venv.
PYTHON ?= python3
# For `make oldest`.
OLDEST_PYTHON ?= python3.10
# For `make bench`: the folder of other people's benchmarks; one area, such as plans, or else all;
# whether the figures become the recorded ones; and a Python that has the package packingsolver.
OUTSIDE ?=
PEER ?=
AREA ?=
RECORD ?=
# For `make soak`: how long it runs, and the arguments that choose its checks and seeds.
SOAK_SECONDS ?= 600
ONLY ?=
# For `make fuzz`: how long each reader gets.
FUZZ_SECONDS ?= 600
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
export PATH := $(abspath $(BIN)):$(PATH)
# Hundreds of tests start a new Python, which must not compile ckp each time.
unexport PYTHONDONTWRITEBYTECODE
CYTHON := $(shell find ckp -name '*.pyx' -o -name '*.pxd')
KERNELS := $(CYTHON) $(shell find ckp -name '*.h') setup.py
# These tests need a quiet machine, and run two at a time. The others run on all cores, and without
# the threads of OpenBLAS, which spin for a tenth of a second in each new Python.
QUIET := timed or memory
TOGETHER := -n auto --maxprocesses 4 --dist worksteal
# Runs a program on the copy in build/sanitize, so that the kernels in ckp/ stay the fast ones.
SANITIZED := cd build/sanitize && PYTHONPATH=$$PWD PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	$(abspath $(BIN))/python

.PHONY: demo test browser-test lint docs bench differential fuzz soak soak-slice sanitize \
	sanitized-copy wheel oldest aarch64 clean

demo: .venv/built
	$(BIN)/ckp demo

test: .venv/built .venv/with-test
	$(BIN)/pytest -n 2 --dist worksteal -m "$(QUIET)"
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest $(TOGETHER) -m "not ($(QUIET) or seeds)"

# Needs Chromium or Chrome on the PATH, or the one of `.venv/bin/playwright install chromium`.
browser-test: .venv/built .venv/with-browser
	$(BIN)/pytest tests/browser -n 2 --dist worksteal

lint: .venv/built .venv/with-test .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON)
	$(BIN)/python .ci/layers.py
	$(BIN)/mypy

docs: .venv/built .venv/with-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs . build/site

bench: .venv/built .venv/with-bench
	$(BIN)/pytest bench$(if $(AREA),/test_$(AREA).py) -s -q --benchmark-quiet \
		$(if $(OUTSIDE),--outside=$(OUTSIDE)) $(if $(RECORD),--record) $(if $(PEER),--peer=$(PEER))

differential: .venv/built .venv/with-test
	$(BIN)/python -m bench.differential

fuzz: .venv/built .venv/with-test
	$(BIN)/python -m tests.fuzz --seconds $(FUZZ_SECONDS)

# Half of the time goes to each build.
soak: sanitized-copy
	$(BIN)/python -m tests.soak --seconds $$(($(SOAK_SECONDS) / 2)) $(ONLY)
	$(SANITIZED) -m tests.soak --seconds $$(($(SOAK_SECONDS) / 2)) $(ONLY)

soak-slice: sanitized-copy
	$(BIN)/pytest $(TOGETHER) -m seeds
	$(SANITIZED) -m tests.soak --slice

sanitize: sanitized-copy
	$(SANITIZED) -m pytest $(TOGETHER) -m "not ($(QUIET))"

# The copy keeps the files' times, so only the kernels that have changed are compiled again.
sanitized-copy: .venv/built .venv/with-test .venv/with-kernels
	mkdir -p build/sanitize
	find build/sanitize -path build/sanitize/build -prune -o -type f ! -name '*.so' -exec rm {} +
	tar -c --exclude='*.so' --exclude=__pycache__ \
		ckp tests bench docs examples *.md *.cff *.toml setup.py LICENSE | tar -x -C build/sanitize
	cd build/sanitize && CKP_BUILD=sanitize $(abspath $(BIN))/python setup.py -q build_ext -i

wheel: .venv/with-wheel
	.ci/wheel $(abspath $(BIN))

oldest: .venv/with-oldest
	.ci/oldest $(abspath $(BIN)) $(OLDEST_PYTHON)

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
	$(PIP) --no-compile --group $*
	touch $@
