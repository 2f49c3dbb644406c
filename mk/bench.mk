# Benchmarks. docs/performance.md explains them.

REPEAT := $(BUILD)/tests/bench/repeat

$(BUILD)/obj/tests/bench/%.o: LOCAL_FLAGS = $(SERVER_FLAGS)

$(REPEAT): $(BUILD)/obj/tests/bench/repeat.o $(SERVER_ARCHIVE) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@

# The feasibility prototype of the flow, a yardstick that is kept outside this repository.
SPIKE ?= ../shared/spike/flow_spike.c
BENCH = $(PYTHON) -B tests/bench/main.py --build $(BUILD)

$(BUILD)/spike: $(SPIKE)
	@clang -O3 -march=native -mprefer-vector-width=512 -ffp-contract=fast -fno-math-errno -w $< -lm -o $@

.PHONY: bench
bench: ## speed and memory, as ratios within one run; ONLY=name picks tables
	@deploy/install-packages build bench
	@$(MAKE) $(AFRESH) $(PROGRAM) $(REPEAT) $(if $(wildcard $(SPIKE)),$(BUILD)/spike)
	@$(BENCH) $(ONLY)
