# libtensorbit and its unit tests.

LIBRARY := $(BUILD)/libtensorbit.a
CORE_LIBS := -lerfa -lmpfr -lgmp -lm
CORE_FLAGS := -Icore -fPIC -fno-semantic-interposition -fno-math-errno

# core/kernels/isa/ is compiled once for each instruction set; the choice is made at run time.
ISAS := baseline $(if $(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
ISA_FLAGS_baseline := -DTB_WIDTH=2
ISA_FLAGS_avx2 := -DTB_WIDTH=4 -mavx2 -mfma
ISA_FLAGS_avx512 := -DTB_WIDTH=8 -mavx512f -mavx512dq -mfma
ISA_SOURCES := $(wildcard core/kernels/isa/*.c)

CORE_SOURCES := $(filter-out $(ISA_SOURCES),$(wildcard core/*/*.c core/*/*/*.c))
PLAIN_OBJECTS := $(CORE_SOURCES:%.c=$(BUILD)/obj/%.o) $(BUILD)/obj/core/nodes.o
# Arguments: a folder under obj, and instruction sets.
kernel_objects = $(foreach isa,$(2),$(ISA_SOURCES:core/kernels/isa/%.c=$(BUILD)/obj/$(1)/$(isa)/%.o))
CORE_OBJECTS := $(PLAIN_OBJECTS) $(call kernel_objects,core,$(ISAS))

$(BUILD)/obj/core/%.o: LOCAL_FLAGS = $(CORE_FLAGS)

# Arguments: a folder under obj, an instruction set and its flags.
define ISA_RULE
$$(BUILD)/obj/$(1)/$(2)/%.o: core/kernels/isa/%.c
	@mkdir -p $$(@D)
	@echo "CC $$< ($(2))"
	@$$(COMPILE) -ffp-contract=fast -fno-strict-aliasing -DTB_ISA=$(2) $(3) -c $$< -o $$@
endef
$(foreach isa,$(ISAS),$(eval $(call ISA_RULE,core,$(isa),$(ISA_FLAGS_$(isa)))))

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
TEST_MAIN := $(BUILD)/obj/tests/main.o
CORE_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/core/test_*.c))
CORE_TEST_SUPPORT := $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out tests/core/test_%,$(wildcard tests/core/*.c)))

$(BUILD)/obj/tests/core/%.o: LOCAL_FLAGS = $(CORE_TEST_FLAGS)

$(BUILD)/tests/core/%: $(BUILD)/obj/tests/core/%.o $(TEST_MAIN) $(CORE_TEST_SUPPORT) $(LIBRARY)
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(CORE_LIBS) -o $@

.PHONY: test-core
test-core: $(CORE_TESTS:=.run) ## the library's unit tests

# Only the kernels are compiled again; the other objects are those of the main build.
WIDE_KERNELS := $(call kernel_objects,wide,$(filter-out avx512,$(ISAS))) \
	$(call kernel_objects,core,$(filter avx512,$(ISAS)))
WIDE_TESTS := $(CORE_TESTS:$(BUILD)/tests/core/%=$(BUILD)/tests/wide/%)

$(BUILD)/obj/wide/%.o: LOCAL_FLAGS = $(CORE_FLAGS) -Wno-psabi
$(foreach isa,$(ISAS),$(eval $(call ISA_RULE,wide,$(isa),\
	-DTB_WIDTH=8 $(filter-out -DTB_WIDTH=%,$(ISA_FLAGS_$(isa))))))

$(BUILD)/tests/wide/%: $(BUILD)/obj/tests/core/%.o $(TEST_MAIN) $(CORE_TEST_SUPPORT) $(PLAIN_OBJECTS) $(WIDE_KERNELS)
	@mkdir -p $(@D)
	@$(LINK) $^ -lcmocka $(CORE_LIBS) -o $@

.PHONY: test-wide
test-wide: $(WIDE_TESTS:=.run) ## the same tests on the 8-wide kernels, which then need no AVX-512

# A target for each program, so that they run side by side.
$(CORE_TESTS:=.run) $(WIDE_TESTS:=.run): %.run: %
	@$<
