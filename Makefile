# Each target sets up what it needs in .venv, from Python 3.10 or later and a C++17 compiler.
PYTHON ?= python3
# STRICT=ON makes compiler warnings errors.
STRICT ?= OFF

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
SOURCES := CMakeLists.txt pyproject.toml $(shell find cpp -type f)
CPP_FILES := $(filter %.cpp %.hpp %.h,$(SOURCES))

.PHONY: demo test lint format bench clean

demo: .venv/installed
	$(BIN)/netsift demo

test: .venv/installed-test
	build/core/cpp/tests/netsift_tests
	$(BIN)/python -m pytest

lint: .venv/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	@$(BIN)/clang-format --dry-run --Werror $(CPP_FILES)

format: .venv/installed-lint
	$(BIN)/ruff format
	$(BIN)/ruff check --fix-only
	@$(BIN)/clang-format -i $(CPP_FILES)

bench: .venv/installed-bench
	$(BIN)/python -m bench $(ARGS)

clean:
	rm -rf .venv build

# The build tools stay installed and the build folder is kept, so a rebuild compiles only changes.
.venv/build-tools: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) --upgrade "pip>=23.1"
	$(PIP) scikit-build-core pybind11 "cmeel-eigen<4" cmake ninja
	@touch $@

install = PATH="$(CURDIR)/$(BIN):$$PATH" $(PIP) --no-build-isolation --editable "$(1)" \
  -Cbuild-dir=build/core -Ccmake.define.NETSIFT_TESTS=ON -Ccmake.define.NETSIFT_WERROR=$(STRICT)

.venv/installed: $(SOURCES) .venv/build-tools
	$(call install,.)
	@touch $@

.venv/installed-%: $(SOURCES) .venv/build-tools
	$(call install,.[$*])
	@touch $@
