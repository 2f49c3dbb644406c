# libFuzzer targets, under the address and undefined-behaviour sanitizers.

FUZZ_SECONDS ?= 10
FUZZ_SEED ?= 1
FUZZ_TARGETS := expression job opm data_file
FUZZ_BUILD := $(BUILD)/fuzz

$(BUILD)/obj/tests/fuzz/%.o: LOCAL_FLAGS = $(SERVER_FLAGS) -Icore
$(BUILD)/tidy/tests/fuzz/%: TIDY_FLAGS = $(SERVER_FLAGS) -Icore

FUZZ_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard server/job/*.c server/result/*.c server/ccsds/*.c) \
	$(addprefix server/base/,buffer.c clock.c duration.c fault.c number.c number_decimal.c text.c))

$(BUILD)/fuzz-%.bin: $(BUILD)/obj/tests/fuzz/%.o $(FUZZ_OBJECTS) $(LIBRARY)
	@$(LINK) -fsanitize=fuzzer $^ -ljansson -lexpat $(CORE_LIBS) -o $@

FUZZ_SEEDS_expression := tests/fuzz/seeds/expression
FUZZ_SEEDS_job := tests/fuzz/seeds/job examples
FUZZ_SEEDS_data_file := tests/fuzz/seeds/data_file
FUZZ_SEEDS_opm := tests/fuzz/seeds/opm

.PHONY: fuzz fuzz-programs $(FUZZ_TARGETS:%=fuzz-%)

fuzz: ## fuzz each parser and reader, for FUZZ_SECONDS each
	@deploy/install-packages build fuzz
	@$(MAKE) $(AFRESH) $(FUZZ_TARGETS:%=fuzz-%)

fuzz-programs:
	@$(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang \
		CFLAGS="-O1 -gline-tables-only -DTB_ROLLED_KERNELS" \
		SANITIZE=address,undefined,fuzzer-no-link $(FUZZ_TARGETS:%=$(FUZZ_BUILD)/fuzz-%.bin)

# The corpus grows from run to run. An input that fails is kept beside it, and its path is printed.
$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: fuzz-programs
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	@$(FUZZ_BUILD)/fuzz-$*.bin -seed=$(FUZZ_SEED) -max_total_time=$(FUZZ_SECONDS) -max_len=4096 \
		-timeout=60 -dict=tests/fuzz/$*.dict -artifact_prefix=$(FUZZ_BUILD)/$*- \
		$(FUZZ_BUILD)/corpus/$* $(FUZZ_SEEDS_$*) 2> $(FUZZ_BUILD)/$*.log \
		|| { tail -n 80 $(FUZZ_BUILD)/$*.log; exit 1; }
	@echo "FUZZ $*: $$(tail -n 1 $(FUZZ_BUILD)/$*.log)"
