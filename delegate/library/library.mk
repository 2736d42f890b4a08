# libstirca, shared and static. Each takes from core.a only what the files of this folder reach.

LIBRARY_SONAME := libstirca.so.0
LIBRARY_FILE := libstirca.so.$(VERSION)
LIBRARY_INPUTS := $(call objects,$(filter delegate/library/%,$(SOURCES))) $(BUILD)/core.a

all: library
library: $(addprefix $(BUILD)/,$(LIBRARY_FILE) $(LIBRARY_SONAME) libstirca.so libstirca.a)
.PHONY: library

# nodelete: a server that unloads its module may still have a verifier, whose threads run this code.
$(BUILD)/$(LIBRARY_FILE): $(LIBRARY_INPUTS) delegate/library/stirca.map
	@echo "  link     $@"
	@$(filter-out -pie,$(LINK)) -shared -Wl,-soname,$(LIBRARY_SONAME),-z,defs,-z,nodelete \
		-Wl,--version-script,delegate/library/stirca.map,--no-undefined-version -o $@ $(LIBRARY_INPUTS) $(LIBRARIES)

$(BUILD)/$(LIBRARY_SONAME): $(BUILD)/$(LIBRARY_FILE)
	@ln -sf $(<F) $@

$(BUILD)/libstirca.so: $(BUILD)/$(LIBRARY_SONAME)
	@ln -sf $(<F) $@

# One object in which every other name is local, so that none can clash with a name of the program's.
$(BUILD)/libstirca.a: $(LIBRARY_INPUTS)
	@echo "  link     $@"
	@$(CC) -r -nostdlib -Wl,--force-group-allocation -o $(BUILD)/objects/stirca.o $^
	@$(or $(OBJCOPY),objcopy) --wildcard --keep-global-symbol='stirca_*' $(BUILD)/objects/stirca.o
	@rm -f $@ && $(AR) qcs $@ $(BUILD)/objects/stirca.o

# These programs take the public functions from the shared library, as a SIP server does.
LIBRARY_TESTS := $(addprefix $(BUILD)/tests/delegate/library/,caller misuse)
$(LIBRARY_TESTS) $(BUILD)/tests/bench/calls: $(BUILD)/%: $(BUILD)/objects/%.o $(BUILD)/libstirca.so \
		$(BUILD)/tests/support.a $(BUILD)/core.a
	@mkdir -p $(@D) && $(LINK) -Wl,-rpath,$(abspath $(BUILD)) -o $@ $^ $(LIBRARIES) $(shell pkg-config --libs check)

run/tests/e2e/test_library.py: $(LIBRARY_TESTS) library
