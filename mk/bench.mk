# Benchmarks. docs/performance.md explains them.

BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))
BENCH_FLAGS := $(SERVER_FLAGS) -Icore

$(BUILD)/obj/tests/bench/%.o: LOCAL_FLAGS = $(BENCH_FLAGS)

$(BUILD)/tests/bench/%: $(BUILD)/obj/tests/bench/%.o $(SERVER_ARCHIVE) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

# The feasibility prototype of the flow, a yardstick that is kept outside this repository.
SPIKE ?= ../shared/spike/flow_spike.c
BENCH = PYTHONPATH=tests/service $(PYTHON) -B tests/bench/main.py --build $(BUILD)

$(BUILD)/spike: $(SPIKE)
	@clang -O3 -march=native -mprefer-vector-width=512 -ffp-contract=fast -fno-math-errno -w $< -lm -o $@

.PHONY: bench bench-peers
bench: ## speed and memory, as ratios within one run; ONLY=name picks tables
	@deploy/install-packages build bench
	@$(MAKE) $(AFRESH) $(PROGRAM) $(BENCH_PROGRAMS) $(if $(wildcard $(SPIKE)),$(BUILD)/spike)
	@$(BENCH) $(ONLY)

# heyoka is used here alone, from its newest wheel, in an environment of its own.
PEERS_VENV := $(BUILD)/peers/venv

$(PEERS_VENV)/installed:
	@$(PYTHON) -m venv $(PEERS_VENV)
	@$(PEERS_VENV)/bin/pip install --quiet --disable-pip-version-check --only-binary :all: heyoka numpy
	@touch $@

bench-peers: ## speed beside heyoka; ORDERS="2 5" picks orders. The first run compiles for long
	@deploy/install-packages build bench
	@$(MAKE) $(AFRESH) $(PROGRAM) $(BENCH_PROGRAMS) $(PEERS_VENV)/installed
	@$(PEERS_VENV)/bin/python -B tests/bench/peers.py --build $(BUILD) $(ORDERS)
