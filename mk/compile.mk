# Flags and rules that all C shares.

LANGUAGE := -std=c11 -D_XOPEN_SOURCE=700 -Icore/include
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla $(WERROR)
SANITIZER_FLAGS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)

# The kernels, which have a rule of their own and read no outside text, go without these. Fortified
# calls need optimisation, and would hide faults from the sanitizers.
FORTIFY := $(if $(SANITIZE)$(findstring FORTIFY,$(CPPFLAGS) $(CFLAGS)),,$(filter -O2 -O3,$(CFLAGS)))
HARDENING := -fstack-protector-strong $(if $(FORTIFY),-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)

# LOCAL_FLAGS is set for each part of the tree.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(SANITIZER_FLAGS) $(CPPFLAGS) $(CFLAGS) $(LOCAL_FLAGS) -MMD -MP
LINK = $(CC) $(SANITIZER_FLAGS) $(CFLAGS) -Wl,-z,relro,-z,now $(LDFLAGS) -pthread

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) $(HARDENING) -c $< -o $@

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
