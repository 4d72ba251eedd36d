# Every target does its own set-up, in .venv. All that it needs is Python 3.11 or later.

NEW_ENOUGH := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python python3.14 python3.13 python3.12 python3.11; do \
	$$name -c '$(NEW_ENOUGH)' 2>/dev/null && echo $$name && break; done)
VENV ?= .venv
BIN := $(VENV)/bin
DATA ?= data

.PHONY: help install demo value load fetch settle daily test test-all test-newest lint bench
.NOTPARALLEL:
.PRECIOUS: $(VENV)/.with-%

help:
	@echo 'make install                          only install the command, in .venv'
	@echo 'make demo                             settle a sample market'
	@echo 'make value SOURCE=. SINK=. DATE=...   download prices, and show what the path earned'
	@echo 'make load settle DATE=... [DATA=data] load a folder, then settle a day, a range or a month'
	@echo 'make fetch DATE=... [BA=...]          load the folder, then download the prices that it needs'
	@echo 'make daily [FETCH=yes] [BA=...]       load, settle and check, and say only what needs a person'
	@echo 'make test [ARGS=...]                  run the tests, but for the slowest'
	@echo 'make test-all [ARGS=...]              run them all, as before a release'
	@echo "make test-newest                      run them all on conda-forge's newest PostgreSQL"
	@echo 'make lint                             run ruff, mypy, import-linter and sqlfluff'
	@echo 'make bench [ARGS=...]                 run the benchmarks'

install: $(VENV)/.installed

demo: $(VENV)/.installed
	@$(BIN)/caiso-settle demo

value: $(VENV)/.installed
	$(if $(and $(SOURCE),$(SINK),$(DATE)),,$(error Name the path and the period: SOURCE=... SINK=... DATE=last-month))
	@$(BIN)/caiso-settle value "$(SOURCE)" "$(SINK)" "$(DATE)" --fetch --to "$(DATA)/oasis"

load: $(VENV)/.installed
	@$(BIN)/caiso-settle load "$(DATA)" $(if $(BA),--ba "$(BA)")

fetch: load
	$(if $(DATE),,$(error Say what to fetch: DATE=yesterday, DATE=2025-03-01..2025-03-15 or DATE=2025-03))
	@$(BIN)/caiso-settle fetch "$(DATE)" --to "$(DATA)/oasis"

settle: $(VENV)/.installed
	$(if $(DATE),,$(error Say what to settle: DATE=2019-03-25, DATE=2019-03-01..2019-03-31, DATE=2019-03 or DATE=yesterday))
	@$(BIN)/caiso-settle settle "$(DATE)"

daily: $(VENV)/.installed
	@$(BIN)/caiso-settle daily "$(DATA)" $(if $(filter-out no 0,$(FETCH)),--fetch) $(if $(BA),--ba "$(BA)")

test: ONLY := -m 'not slow'
test test-all: $(VENV)/.with-test
	$(BIN)/pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal $(ONLY) $(ARGS)

test-newest: $(VENV)/.with-test
	programs=$$($(BIN)/python tests/support/newest_postgresql.py) && CAISO_SETTLE_PG_BIN=$$programs $(MAKE) test-all

lint: $(VENV)/.with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/sqlfluff lint --processes 0 --disable-progress-bar migrations sql loader

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks $(ARGS)

# Set-up talks on stderr, so that a target's stdout is only its result.
$(BIN)/pip:
	$(if $(PYTHON),,$(error Python 3.11 or later was not found. Install it, or name it: make PYTHON=/path/to/python))
	@$(PYTHON) -m venv $(VENV) >&2

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	@echo 'Installing caiso-settle in $(VENV)' >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable . >&2
	@touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/pip
	@echo 'Installing caiso-settle and its $* tools in $(VENV)' >&2
	@$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]' >&2
	@touch $@ $(VENV)/.installed
