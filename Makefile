# tensorbit. `make help` lists the targets.

BUILD ?= build
CFLAGS ?= -O2 -g
# A comma-separated list for -fsanitize. Give each kind its own BUILD.
SANITIZE ?=

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SECONDARY:

include mk/compile.mk
include mk/core.mk
include mk/server.mk
include $(filter-out mk/compile.mk mk/core.mk mk/server.mk,$(sort $(wildcard mk/*.mk)))

.PHONY: all clean help
all: $(PROGRAM) $(LIBRARY) ## build the program and the library

clean: ## remove everything built
	rm -rf $(BUILD)

help: ## list the targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | sort | expand -t 16
