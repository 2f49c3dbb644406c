# libtensorbit and its unit tests.

LIBRARY := $(BUILD)/libtensorbit.a
CORE_LIBS := -lmpfr -lgmp -lm
CORE_FLAGS := -Icore -fPIC -fno-semantic-interposition -fno-math-errno

# core/kernels/isa/ is compiled once for each instruction set; the choice is made at run time.
ISAS := baseline $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
ISA_FLAGS_baseline := -DTB_WIDTH=2
ISA_FLAGS_avx2 := -DTB_WIDTH=4 -mavx2 -mfma
ISA_FLAGS_avx512 := -DTB_WIDTH=8 -mavx512f -mavx512dq -mfma
ISA_SOURCES := $(wildcard core/kernels/isa/*.c)

CORE_SOURCES := $(wildcard core/*/*.c)
CORE_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o) $(BUILD)/obj/core/nodes.o \
	$(foreach isa,$(ISAS),$(ISA_SOURCES:core/kernels/isa/%.c=$(BUILD)/obj/core/$(isa)/%.o))

$(BUILD)/obj/core/%.o: LOCAL_FLAGS = $(CORE_FLAGS)

define ISA_RULE
$$(BUILD)/obj/core/$(1)/%.o: core/kernels/isa/%.c
	@mkdir -p $$(@D)
	@echo "CC $$< ($(1))"
	@$$(COMPILE) -ffp-contract=fast -fno-strict-aliasing -DTB_ISA=$(1) $$(ISA_FLAGS_$(1)) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call ISA_RULE,$(isa))))

$(BUILD)/generated/nodes.c: tools/generate_nodes.c
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) $(WARNINGS) $< -lm -o $(@D)/generate_nodes
	@$(@D)/generate_nodes > $@

$(BUILD)/obj/core/nodes.o: $(BUILD)/generated/nodes.c
	@mkdir -p $(@D)
	@$(COMPILE) -c $< -o $@

$(LIBRARY): $(CORE_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

# Each tests/core/test_*.c is a cmocka program; the other files there are linked into all of them.
CORE_TEST_FLAGS := -Icore
CORE_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/core/test_*.c))
CORE_TEST_SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out tests/core/test_%,$(wildcard tests/core/*.c)))

$(BUILD)/obj/tests/core/%.o: LOCAL_FLAGS = $(CORE_TEST_FLAGS)

$(BUILD)/tests/core/%: $(BUILD)/obj/tests/core/%.o $(CORE_TEST_SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(CORE_LIBS) -o $@

.PHONY: test-core
test-core: $(CORE_TESTS) ## the library's unit tests
	@set -e; for test in $^; do $$test; done

.PHONY: test-wide
test-wide: ## the same tests on the 8-wide kernels, which then need no AVX-512
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/wide ISA_FLAGS_baseline="-DTB_WIDTH=8 -Wno-psabi" \
		ISA_FLAGS_avx2="$(subst WIDTH=4,WIDTH=8,$(ISA_FLAGS_avx2)) -Wno-psabi" test-core
