# Benchmarks. docs/performance.md explains them.

REPEAT := $(BUILD)/tests/bench/repeat

$(BUILD)/obj/tests/bench/%.o: LOCAL_FLAGS = $(SERVER_FLAGS)

$(REPEAT): $(BUILD)/obj/tests/bench/repeat.o $(SERVER_ARCHIVE) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@
