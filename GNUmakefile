# make              build build/stirca; installs nothing
# make demo         run the whole story on loopback     } these first install the Debian
# make check        run the tests                       } packages that they lack
# make check-sanitized, lint, format, check-long, bench: see docs/development.md

VERSION := 0.1.0
BUILD ?= build
PYTHON ?= /usr/bin/python3
INSTALL_PACKAGES := tests/scripts/install-packages.sh

ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif
MAKEFLAGS += --no-print-directory --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 \
	-Wcast-qual -Wwrite-strings -Wvla -Wundef -Wimplicit-fallthrough $(if $(WERROR),-Werror)
ifdef SANITIZE
HARDENING := -fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer
else
HARDENING := -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=3 -fstack-protector-strong -fstack-clash-protection \
	-ftrivial-auto-var-init=zero $(if $(filter x86_64-%,$(shell $(CC) -dumpmachine 2>/dev/null)),-fcf-protection)
endif
LANGUAGE := -std=c11 -D_GNU_SOURCE -DSTIRCA_VERSION='"$(VERSION)"' -iquote . -iquote $(BUILD)/generated
COMPILE := $(CC) $(LANGUAGE) $(WARNINGS) $(HARDENING) -fPIC -fno-plt -fvisibility=hidden -pthread $(CPPFLAGS) $(CFLAGS)
LINK := $(CC) $(HARDENING) $(CFLAGS) -pie -pthread -Wl,-z,relro,-z,now,-z,noexecstack,--as-needed $(LDFLAGS)

# libcurl, libpq and libzip are loaded on demand: see tnlist/base/on_demand.h.
LIBRARIES := -lgnutls -ltasn1 -ljson-c -lunistring -lsqlite3 -lmicrohttpd -lcsv -lexpat -linih -lm

find_files = $(sort $(shell find $(1) -type f -name '$(2)'))
SOURCES := $(call find_files,tnlist policy delegate ca,*.c)
TEST_SOURCES := $(call find_files,tests,*.c)
C_FILES := $(SOURCES) $(TEST_SOURCES) $(call find_files,tnlist policy delegate ca tests,*.h)
objects = $(patsubst %.c,$(BUILD)/objects/%.o,$(1))

all: $(BUILD)/stirca

$(BUILD)/stirca: $(call objects,$(filter ca/cli/%,$(SOURCES))) $(BUILD)/core.a
	@echo "  link     $@"
	@$(LINK) -o $@ $^ $(LIBRARIES)

# The tests start it thousands of times, and so linked a sanitized program starts in two thirds of the time.
ifneq ($(findstring address,$(SANITIZE)),)
$(BUILD)/stirca: private LINK += -static-libasan -static-libubsan -no-pie
endif

$(BUILD)/core.a: $(call objects,$(filter-out ca/cli/%,$(SOURCES)))
	@rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/objects/%.o: %.c GNUmakefile | $(BUILD)/generated/headers-found
	@echo "  compile  $<"
	@mkdir -p $(@D) && $(COMPILE) -MMD -MP -c -o $@ $<

$(BUILD)/generated/headers-found:
	@$(INSTALL_PACKAGES) --only-check build && mkdir -p $(@D) && touch $@

# The commands, and the server's services, are the files of a folder.
$(call objects,ca/cli/command.c): $(BUILD)/generated/commands.inc
$(call objects,ca/server/service.c): $(BUILD)/generated/services.inc
$(BUILD)/generated/%.inc: FORCE
	@mkdir -p $(@D) && printf 'ITEM(%s)\n' $(basename $(notdir $(sort $(wildcard ca/*/$*/*.c)))) > $@.new
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

-include $(patsubst %.o,%.d,$(call objects,$(SOURCES) $(TEST_SOURCES)))

# Tests. `make run/tests/tnlist/set_test.c` or `make run/tests/e2e/test_issue.py` runs one file.

TESTS := $(filter %_test.c,$(TEST_SOURCES)) $(call find_files,tests/e2e,test_*.py)
# A sanitized run leaves out the tests of documents and lists.
ifdef SANITIZE
TESTS := $(filter-out $(patsubst %,tests/e2e/test_%.py,conformance guides layers pages released_surface),$(TESTS))
endif
RUN_PYTHON := STIRCA=$(abspath $(BUILD)/stirca) STIRCA_BUILD=$(abspath $(BUILD)) PYTHONPATH=$(CURDIR) \
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

$(BUILD)/tests/support.a: $(call objects,$(filter tests/support/%,$(TEST_SOURCES)))
	@mkdir -p $(@D) && rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(BUILD)/tests/support.a $(BUILD)/core.a
	@mkdir -p $(@D) && $(LINK) -o $@ $^ $(LIBRARIES) $(shell pkg-config --libs check)

run/%.c: $(BUILD)/% FORCE
	@$<

run/%.py: $(BUILD)/stirca FORCE
	@echo "Running $*.py" && $(RUN_PYTHON) -m unittest $*.py

run-tests: $(addprefix run/,$(TESTS))

check:
	@$(INSTALL_PACKAGES) build test
	@$(WITH_CLUSTER) $(MAKE) --output-sync=target run-tests
	@echo "All tests passed."

check-sanitized:
	@$(MAKE) check BUILD=$(BUILD)/sanitized SANITIZE=address,undefined CFLAGS='-O1 -g1'

# Each script in tests/long and tests/bench runs alone, since they measure.
check-long bench:
	@$(INSTALL_PACKAGES) build test bench
	@$(MAKE) all $(patsubst %.c,$(BUILD)/%,$(filter tests/$(@:check-%=%)/%,$(TEST_SOURCES)))
	@set -e; for script in tests/$(@:check-%=%)/$(or $(ONLY),*).py; do echo "== $$script"; $(RUN_PYTHON) $$script; done

demo:
	@$(INSTALL_PACKAGES) build
	@$(MAKE) all
	@docs/demo.sh $(BUILD)/stirca

# The library, installing and packaging, fuzzing and coverage each have their rules beside their files.
include $(call find_files,delegate ca tests,*.mk)

# Linters. clang-tidy runs again on a file only when it or a header that it includes has changed.

$(BUILD)/tidy/%.ok: $(BUILD)/objects/%.o .clang-tidy
	@echo "  tidy     $*.c"
	@mkdir -p $(@D) && clang-tidy --quiet $*.c -- $(LANGUAGE) 2> $@.log || { cat $@.log; exit 1; }
	@touch $@

tidy: $(patsubst %.c,$(BUILD)/tidy/%.ok,$(SOURCES) $(TEST_SOURCES))

lint:
	@$(INSTALL_PACKAGES) build test lint
	@clang-format --dry-run --Werror $(C_FILES)
	shellcheck .ci/run $(call find_files,ca docs tests,*.sh)
	$(PYTHON) -m flake8 tests
	@$(MAKE) --output-sync=target --keep-going tidy

format:
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)

FORCE:
.PHONY: all run-tests check check-sanitized check-long bench demo tidy lint format clean FORCE
