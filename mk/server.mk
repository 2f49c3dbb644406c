# The tensorbit program and its unit tests.

PROGRAM := $(BUILD)/tensorbit
SERVER_LIBS := -lmicrohttpd -lgnutls -luv -ljansson -lexpat -lsqlite3 -lpq -lsodium -lz
SERVER_FLAGS := -Iserver -isystem $(or $(shell pg_config --includedir 2>/dev/null),/usr/include/postgresql)

SERVER_SOURCES := $(filter-out server/main.c,$(wildcard server/*.c server/*/*.c))
SERVER_OBJECTS := $(SERVER_SOURCES:%.c=$(BUILD)/obj/%.o) $(BUILD)/obj/server/embedded_files.o
SERVER_ARCHIVE := $(BUILD)/obj/server.a

$(BUILD)/obj/server/%.o: LOCAL_FLAGS = $(SERVER_FLAGS)

# The folders are prerequisites so that removing a file is noticed too.
EMBEDDED_FOLDERS := $(wildcard migrations/* schema examples examples/*/ server/web)
EMBEDDED := $(wildcard migrations/*/*.sql schema/*.json examples/*.json examples/*/*.json) \
	$(wildcard $(addprefix server/web/*.,html css js svg))
# Debian's Chart.js becomes a part of the page.
CHART_JS ?= /usr/share/javascript/chart.js/chart.min.js

$(BUILD)/embedded_files.c: mk/embed $(EMBEDDED) $(EMBEDDED_FOLDERS) $(CHART_JS)
	@mkdir -p $(@D)
	@mk/embed $(sort $(EMBEDDED) server/web/chart.min.js=$(CHART_JS)) > $@

$(BUILD)/obj/server/embedded_files.o: $(BUILD)/embedded_files.c
	@mkdir -p $(@D)
	@$(COMPILE) -c $< -o $@

$(SERVER_ARCHIVE): $(SERVER_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(PROGRAM): $(BUILD)/obj/server/main.o $(SERVER_ARCHIVE) $(LIBRARY)
	@echo "LINK $@"
	@$(LINK) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

# Each tests/server/test_*.c is a cmocka program.
SERVER_TEST_FLAGS := $(SERVER_FLAGS) -Itests/core
SERVER_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/server/test_*.c))

$(BUILD)/obj/tests/server/%.o: LOCAL_FLAGS = $(SERVER_TEST_FLAGS)

$(BUILD)/tests/server/%: $(BUILD)/obj/tests/server/%.o $(TEST_MAIN) $(SERVER_ARCHIVE) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(SERVER_LIBS) $(CORE_LIBS) -o $@

.PHONY: test-server
test-server: $(SERVER_TESTS) ## the program's unit tests
	@set -e; for test in $^; do $$test; done

OEM_READERS := build/oem-readers

$(OEM_READERS)/installed: tests/service/oem_readers.txt
	@$(PYTHON) -m venv --clear $(@D)
	@$(@D)/bin/pip install --quiet --requirement $<
	@touch $@

.PHONY: test-oem
test-oem: ## give the program's OEMs to two independent readers
	@deploy/install-packages build test-openapi
	@$(MAKE) $(AFRESH) $(PROGRAM) $(OEM_READERS)/installed
	@TENSORBIT_PROGRAM=$(abspath $(PROGRAM)) $(OEM_READERS)/bin/python -B -m pytest \
		tests/service/oem_readers.py
