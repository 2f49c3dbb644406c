# Targets that set themselves up. Each installs its packages and then runs make afresh, because the
# compiler may not have been there when this run read its rules.

JOBS ?= $(shell nproc)
# Under `make -j`, the caller's limit is kept.
AFRESH = --silent --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) --output-sync=target
# Debian's own Python, which sees the packages that apt installs.
PYTHON ?= /usr/bin/python3
PYTEST = TENSORBIT_PROGRAM=$(abspath $(PROGRAM)) TENSORBIT_CC="$(CC) $(SANITIZER_FLAGS)" \
	$(PYTHON) -B -m pytest

.PHONY: setup demo serve test test-all test-service test-slow test-postgres test-openapi
.PHONY: test-service-postgres sanitize sanitize-address sanitize-thread

setup: ## install the packages that building needs
	@deploy/install-packages build

demo: ## post the two-body example to a temporary daemon
	@deploy/install-packages build demo
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@deploy/demo $(PROGRAM) examples/two-body.json

serve: setup ## run the daemon; TENSORBIT_* variables configure it
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@exec $(PROGRAM) serve

test: ## all tests but the slow ones
	@deploy/install-packages build test
	@$(MAKE) $(AFRESH) test-all

test-all: test-core test-server test-service

test-service: $(PROGRAM) ## the program's tests over HTTP and the command line
	@$(PYTEST) -m 'not slow and not postgres' $(PYTEST_FLAGS)

test-slow: ## the long tests of the daemon: kills under load, and memory over many jobs
	@deploy/install-packages build test
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@$(PYTEST) -m slow $(PYTEST_FLAGS)

# Those of the service tests that use the store.
STORE_TESTS := $(patsubst %,tests/service/test_%.py,\
	access assets crashes files jobs moment_tables queue release replicas store)

test-postgres: ## the store's tests on a temporary PostgreSQL, and those of replicas
	@deploy/install-packages build test test-postgres
	@$(MAKE) $(AFRESH) test-service-postgres

test-service-postgres: $(PROGRAM)
	@$(PYTEST) --postgres -m 'not slow and not sqlite and not no_store' $(STORE_TESTS) \
		$(PYTEST_FLAGS)

test-openapi: ## generated requests against the OpenAPI document, by schemathesis
	@deploy/install-packages build test-openapi
	@$(MAKE) $(AFRESH) $(PROGRAM)
	@tests/service/schemathesis.sh $(PROGRAM)

sanitize: ## the tests under the address, undefined-behaviour and thread sanitizers
	@deploy/install-packages build test test-postgres
	@$(MAKE) $(AFRESH) sanitize-address sanitize-thread

# One make for each build, so that no two write the same objects.
sanitize-address:
	@$(MAKE) BUILD=$(BUILD)/asan CFLAGS="-O1 -g1" SANITIZE=address,undefined test-all \
		test-service-postgres

# Of the library's tests only two start threads, and the others take minutes under this sanitizer.
sanitize-thread:
	@TSAN_OPTIONS=atexit_sleep_ms=0 $(MAKE) BUILD=$(BUILD)/tsan CFLAGS="-O1 -g1" SANITIZE=thread \
		$(patsubst %,$(BUILD)/tsan/tests/core/test_%.run,cache verify) test-server test-service \
		test-service-postgres
