# make fuzz [ONLY=NAME] [FUZZ_SECONDS=300]: see tests/fuzz/README.md

FUZZ_SECONDS ?= 300
FUZZ_BUILD := $(BUILD)/fuzz
FUZZ_OBJECTS := $(call objects,$(filter-out %/replay.c,$(filter tests/fuzz/%,$(TEST_SOURCES))) \
	$(filter-out ca/cli/main.c,$(filter ca/cli/%,$(SOURCES)))) $(BUILD)/core.a
FUZZ_STAND_INS := -Wl,--wrap=gnutls_pubkey_verify_data2,--wrap=http_header,--wrap=pool_borrow,--wrap=pool_give_back

$(BUILD)/tests/fuzz/replay: $(call objects,tests/fuzz/replay.c) $(FUZZ_OBJECTS)
	@mkdir -p $(@D) && $(LINK) $(FUZZ_STAND_INS) -o $@ $^ $(LIBRARIES)

$(BUILD)/fuzzer: $(FUZZ_OBJECTS)
	@echo "  link     $@"
	@$(LINK) -fsanitize=fuzzer $(FUZZ_STAND_INS) -o $@ $^ $(LIBRARIES)

run/tests/e2e/test_fuzz_replay.py: $(BUILD)/tests/fuzz/replay

fuzzer:
	@$(INSTALL_PACKAGES) build test fuzz
	@$(MAKE) all
	@$(MAKE) $(FUZZ_BUILD)/fuzzer BUILD=$(FUZZ_BUILD) CC=clang SANITIZE=address,undefined,fuzzer-no-link CFLAGS='-O1 -g1'

fuzz: fuzzer
	@$(RUN_PYTHON) tests/fuzz/run.py $(FUZZ_BUILD) $(FUZZ_SECONDS) $(ONLY)

.PHONY: fuzzer fuzz
