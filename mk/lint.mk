# Formatters and linters.

C_FILES = $(shell find core examples server tests tools -name '*.[ch]')
SHELL_FILES = $(shell grep -rlIE '^.!/(bin/|usr/bin/env )(ba)?sh' .ci deploy mk tests)
VENV := $(BUILD)/venv

.PHONY: lint lint-all lint-format lint-tidy lint-warnings lint-python lint-shell lint-page
.PHONY: lint-layers programs format

lint: ## formatting, static analysis and compiler warnings
	@deploy/install-packages build test lint
	@$(MAKE) $(AFRESH) --keep-going lint-all

lint-all: lint-layers lint-format lint-shell lint-python lint-page lint-warnings lint-tidy

lint-layers:
	@mk/check-layers

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

lint-shell:
	@shellcheck $(SHELL_FILES)

# By their full paths, because the rules are written for Debian's versions.
lint-page:
	@/usr/bin/tsc --project server/web/jsconfig.json
	@NODE_PATH=/usr/share/nodejs /usr/bin/eslint server/web

lint-python: $(VENV)/installed
	@$(VENV)/bin/ruff format --check --quiet
	@$(VENV)/bin/ruff check --quiet
	@$(VENV)/bin/mypy

$(VENV)/installed: deploy/lint-requirements.txt
	@$(PYTHON) -m venv --system-site-packages $(VENV)
	@$(VENV)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@

# Some of gcc's warnings need a real compilation; if the main build has -Werror, that one serves.
# Clang's need none, and come with lint-tidy, which however sees the kernels in one width only.
CLANG_CHECK = clang -fsyntax-only $(LANGUAGE) $(WARNINGS) -Werror

lint-warnings:
	@$(MAKE) $(if $(WERROR),,BUILD=$(BUILD)/gcc CC=gcc CFLAGS=-O2 WERROR=-Werror) programs
	@set -e; $(foreach isa,$(ISAS),\
		$(CLANG_CHECK) $(CORE_FLAGS) -DTB_ISA=$(isa) $(ISA_FLAGS_$(isa)) $(ISA_SOURCES);)

programs: $(PROGRAM) $(CORE_TESTS) $(SERVER_TESTS)

# A stamp for each file that passed, which depends on the headers that the file includes.
TIDY := $(BUILD)/tidy
TIDY_ISA := $(if $(filter avx2,$(ISAS)),avx2,baseline)

$(TIDY)/core/%: TIDY_FLAGS = $(CORE_FLAGS)
$(TIDY)/core/kernels/isa/%: TIDY_FLAGS = $(CORE_FLAGS) -DTB_ISA=$(TIDY_ISA) $(ISA_FLAGS_$(TIDY_ISA))
$(TIDY)/server/%: TIDY_FLAGS = $(SERVER_FLAGS)
$(TIDY)/tests/%: TIDY_FLAGS = $(CORE_TEST_FLAGS)
$(TIDY)/tests/server/%: TIDY_FLAGS = $(SERVER_TEST_FLAGS)
$(TIDY)/tests/bench/%: TIDY_FLAGS = $(BENCH_FLAGS)

lint-tidy: $(patsubst %.c,$(TIDY)/%.ok,$(filter %.c,$(C_FILES)))

$(TIDY)/%.ok: %.c .clang-tidy
	@mkdir -p $(@D)
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(LANGUAGE) $(TIDY_FLAGS) -fno-caret-diagnostics
	@$(CLANG_CHECK) $(TIDY_FLAGS) -MMD -MP -MT $@ -MF $(@:.ok=.d) $<
	@touch $@

-include $(shell find $(TIDY) -name '*.d' 2>/dev/null)

format: ## lay out all C and Python as the linters want it
	@deploy/install-packages lint
	@$(MAKE) $(AFRESH) $(VENV)/installed
	@clang-format -i $(C_FILES)
	@$(VENV)/bin/ruff format --quiet
