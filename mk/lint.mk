# Formatters and linters.

C_FILES = $(shell find core server tests tools -name '*.[ch]')
SHELL_FILES = $(shell grep -rlIE '^.!/(bin/|usr/bin/env )(ba)?sh' .ci deploy mk tests)
VENV := $(BUILD)/venv

.PHONY: lint lint-all lint-format lint-tidy lint-warnings lint-python lint-shell programs format

lint: ## formatting, static analysis and compiler warnings
	@deploy/install-packages build test lint
	@$(MAKE) $(AFRESH) --keep-going lint-all

lint-all: lint-format lint-shell lint-python lint-warnings lint-tidy

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	@shellcheck $(SHELL_FILES)

lint-python: $(VENV)/installed
	@$(VENV)/bin/ruff format --check --quiet
	@$(VENV)/bin/ruff check --quiet
	@$(VENV)/bin/mypy

$(VENV)/installed: deploy/lint-requirements.txt
	@$(PYTHON) -m venv --system-site-packages $(VENV)
	@$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

# Without debug information, which only takes time here.
lint-warnings:
	@$(MAKE) BUILD=$(BUILD)/gcc CC=gcc CFLAGS=-O2 WERROR=-Werror programs
	@$(MAKE) BUILD=$(BUILD)/clang CC=clang CFLAGS=-O0 WERROR=-Werror programs

programs: $(PROGRAM) $(CORE_TESTS) $(SERVER_TESTS)

# A stamp for each file that passed, which depends on the headers that the file includes.
TIDY := $(BUILD)/tidy
TIDY_ISA := $(if $(filter avx2,$(ISAS)),avx2,baseline)

$(TIDY)/core/%: TIDY_FLAGS = $(CORE_FLAGS)
$(TIDY)/core/kernels/isa/%: TIDY_FLAGS = $(CORE_FLAGS) -DTB_ISA=$(TIDY_ISA) $(ISA_FLAGS_$(TIDY_ISA))
$(TIDY)/server/%: TIDY_FLAGS = $(SERVER_FLAGS)
$(TIDY)/tests/%: TIDY_FLAGS = $(CORE_TEST_FLAGS)
$(TIDY)/tests/server/%: TIDY_FLAGS = $(SERVER_TEST_FLAGS)
$(TIDY)/tests/bench/%: TIDY_FLAGS = $(SERVER_TEST_FLAGS)

lint-tidy: $(patsubst %.c,$(TIDY)/%.ok,$(filter %.c,$(C_FILES)))

$(TIDY)/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS) -fno-caret-diagnostics
	@$(CC) $(LANGUAGE) $(TIDY_FLAGS) -MM -MP -MT $@ -MF $(@:.ok=.d) $<
	@touch $@

-include $(shell find $(TIDY) -name '*.d' 2>/dev/null)

format: ## lay out all C and Python as the linters want it
	@deploy/install-packages lint
	@$(MAKE) $(AFRESH) $(VENV)/installed
	@clang-format -i $(C_FILES)
	@$(VENV)/bin/ruff format --quiet
