# Short ways into the CMake build. On Debian each target first installs what it lacks, and says so.
#
#   make            an optimised build/sunflock, and the library
#   make demo       plan an example and simulate four weeks of it, into build/demo
#   make demo-distributed   the same over NATS, with a coordinator and three agents
#   make test       the C++ and Python tests
#   make bench      time sunflock beside general solvers
#   make experiments  redraw docs/experiments.md; ONLY=table3 refreshes its timings alone
#   make lint       formatting, clang-tidy, ruff and mypy
#   make hooks      format and check each commit, with pre-commit
#   make sanitize   the C++ tests under the address and undefined-behaviour sanitizers
#   make install    into PREFIX

PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=

INSTALL_PACKAGES := bash scripts/install-packages
PYTHON := .venv/bin/python
WITH_PYTHON := -DSUNFLOCK_PYTHON=ON -DPython_EXECUTABLE="$(CURDIR)/$(PYTHON)"
RESULTS := build/test-results
PROJECT_FILES := git ls-files --cached --others --exclude-standard

# Packages are installed uncompiled, so what the tests import must be cached as they go.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: all demo demo-distributed test bench experiments python-packages lint format hooks sanitize install clean
.NOTPARALLEL:

all:
	@$(INSTALL_PACKAGES) build
	cmake --preset release $(CMAKE_FLAGS)
	cmake --build build --parallel $(JOBS)

demo: all
	rm -rf build/demo
	build/sunflock init build/demo --history --quiet
	build/sunflock plan build/demo --out build/demo/plan
	build/sunflock simulate build/demo --from 2024-12-18 --to 2025-01-14 --out build/demo/run

demo-distributed: all
	@$(INSTALL_PACKAGES) nats
	rm -rf build/demo-distributed
	bash scripts/demo-distributed build/sunflock build/demo-distributed

test: .venv/has-test
	@$(INSTALL_PACKAGES) build test
	cmake --preset release -DSUNFLOCK_TESTS=ON $(WITH_PYTHON) $(CMAKE_FLAGS)
	cmake --build build --parallel $(JOBS)
	rm -rf $(RESULTS)
	GTEST_OUTPUT="xml:$(CURDIR)/$(RESULTS)/" ctest --test-dir build -j $(JOBS) --output-on-failure
	$(PYTHON) -m pytest --numprocesses $(JOBS) --junitxml $(RESULTS)/pytest.xml
	$(PYTHON) -m scripts.count_skips $(RESULTS)

bench: all .venv/has-bench
	@$(INSTALL_PACKAGES) nats
	$(PYTHON) -m bench
	$(PYTHON) -m bench.loop
	$(PYTHON) -m bench.distributed

experiments: all .venv/has-experiments
	$(PYTHON) -m experiments $(ONLY)

python-packages: .venv/has-test .venv/has-experiments .venv/has-lint

lint: python-packages
	@$(INSTALL_PACKAGES) build test lint
	$(PROJECT_FILES) '*.cpp' '*.hpp' | xargs clang-format --dry-run --Werror
	$(PYTHON) -m ruff format --check
	$(PYTHON) -m ruff check
	$(PROJECT_FILES) '*.py' '*.pyi' ':!tests' ':!python/tests' | xargs $(PYTHON) -m mypy
	cmake --preset sanitize $(WITH_PYTHON)
	$(PYTHON) scripts/tidy.py build-sanitize

format: .venv/has-lint
	@$(INSTALL_PACKAGES) lint
	$(PROJECT_FILES) '*.cpp' '*.hpp' | xargs clang-format -i
	$(PYTHON) -m ruff format

hooks: .venv/has-lint .venv/has-hooks
	@$(INSTALL_PACKAGES) lint
	$(PYTHON) -m pre_commit install

sanitize:
	@$(INSTALL_PACKAGES) build test
	cmake --preset sanitize
	cmake --build --preset sanitize --parallel $(JOBS)
	ctest --preset sanitize --parallel $(JOBS)

install: all
	cmake --install build --prefix $(PREFIX)

clean:
	rm -rf build build-sanitize

.venv/has-pip:
	@$(INSTALL_PACKAGES) python
	python3 -m venv .venv
	$(PYTHON) -m pip install --quiet 'pip>=25.1'
	@touch $@

# Installs one of pyproject.toml's dependency groups.
.venv/has-%: pyproject.toml .venv/has-pip
	$(PYTHON) -m pip install --quiet --no-compile --group $*
	@touch $@
