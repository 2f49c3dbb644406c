# Installing, the Debian package and the container image. docs/install.md explains them.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
OBJCOPY ?= objcopy

HEADERS := $(wildcard core/include/tensorbit/*.h)
EXAMPLES := $(wildcard examples/*.json examples/*.opm examples/*/*)
VERSION := $(shell sed -n 's/.*define TB_VERSION "\(.*\)"/\1/p' $(HEADERS))
# Callers allocate the public structures, which may still grow, so each minor version has an ABI of
# its own. deploy/debian names the library's package after it.
SONAME := libtensorbit.so.$(basename $(VERSION))
SHARED_NAME := libtensorbit.so.$(VERSION)

DIST := $(BUILD)/dist
DISTRIBUTED := $(PROGRAM) $(DIST)/libtensorbit.a $(DIST)/$(SHARED_NAME) $(DIST)/tensorbit.1

# The functions that the public headers declare, one a line.
$(DIST)/exports: $(HEADERS)
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE) -E -P $^ | grep -oE '\btb_[a-z0-9_]+\(' | tr -d '(' | sort -u > $@

$(DIST)/$(SHARED_NAME): $(CORE_OBJECTS) $(DIST)/exports
	@echo "LINK $@"
	@{ echo '{ global:'; sed 's/$$/;/' $(DIST)/exports; echo 'local: *; };'; } > $(DIST)/exports.map
	@$(LINK) -shared -Wl,-soname,$(SONAME),-z,defs,--version-script,$(DIST)/exports.map \
		$(CORE_OBJECTS) $(CORE_LIBS) -o $@

# Joined into one object, whose inner names can then be hidden from the caller's linker.
$(DIST)/libtensorbit.a: $(CORE_OBJECTS) $(DIST)/exports
	@$(CC) -r -nostdlib $(CORE_OBJECTS) -o $(DIST)/tensorbit.o
	@$(OBJCOPY) --keep-global-symbols=$(DIST)/exports $(DIST)/tensorbit.o
	@rm -f $@
	@$(AR) qcs $@ $(DIST)/tensorbit.o

$(DIST)/tensorbit.1: deploy/tensorbit.1.in mk/manual.awk $(PROGRAM)
	@mkdir -p $(@D)
	@$(PROGRAM) --help > $(DIST)/help
	@awk -v help=$(DIST)/help -v version=$(VERSION) -f mk/manual.awk $< > $@

.PHONY: distributed install uninstall deb test-install test-image

distributed: $(DISTRIBUTED)

install: $(DISTRIBUTED) ## install the program, library, examples and man page; PREFIX, DESTDIR
	install -D -t "$(DESTDIR)$(BINDIR)" $(PROGRAM)
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $(DIST)/libtensorbit.a $(DIST)/$(SHARED_NAME)
	ln -sf $(SHARED_NAME) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libtensorbit.so"
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)/tensorbit" $(HEADERS)
	sed -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
		-e 's|@VERSION@|$(VERSION)|; s|@LIBS@|$(CORE_LIBS)|' deploy/tensorbit.pc.in | \
		install -D -m 644 /dev/stdin "$(DESTDIR)$(LIBDIR)/pkgconfig/tensorbit.pc"
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/man/man1" $(DIST)/tensorbit.1
	for file in $(EXAMPLES); do \
		install -D -m 644 $$file "$(DESTDIR)$(DATADIR)/tensorbit/$$file" || exit; done

uninstall: ## remove what install put there, given the same variables
	rm -f "$(DESTDIR)$(BINDIR)/tensorbit" "$(DESTDIR)$(DATADIR)/man/man1/tensorbit.1"
	rm -f $(foreach file,libtensorbit.a libtensorbit.so $(SONAME) $(SHARED_NAME) \
		pkgconfig/tensorbit.pc,"$(DESTDIR)$(LIBDIR)/$(file)")
	rm -rf "$(DESTDIR)$(INCLUDEDIR)/tensorbit" "$(DESTDIR)$(DATADIR)/tensorbit"

deb: ## Debian packages, in build/deb
	@deploy/install-packages build deb
	@$(MAKE) $(AFRESH) distributed
	@deploy/build-deb $(BUILD) $(VERSION)

test-install: deb ## install both ways into temporary roots, and use what was installed
	@deploy/install-packages test test-install
	@TENSORBIT_BUILD=$(BUILD) $(PYTEST) tests/package $(PYTEST_FLAGS)

test-image: ## build the container image with buildah and post a job to it; needs root
	@deploy/install-packages demo test-image
	@tests/package/image.sh $(BUILD)/image
