# `make coverage` runs the tests of `make check` on a build that counts lines, and notes each reason that the program
# gives. `make coverage-report` prints the figures again. A page for each file is in build/coverage/html.

COVERAGE_BUILD := $(BUILD)/coverage

coverage:
	@$(INSTALL_PACKAGES) build test coverage
	@rm -rf $(COVERAGE_BUILD)/reasons && mkdir -p $(COVERAGE_BUILD)/reasons
	@find $(COVERAGE_BUILD) -name '*.gcda' -delete
	@$(MAKE) check BUILD=$(COVERAGE_BUILD) COVERAGE=1 CPPFLAGS=-U_FORTIFY_SOURCE \
		CFLAGS='-O0 --coverage -fprofile-update=atomic'
	@$(MAKE) coverage-report

coverage-report:
	@mkdir -p $(COVERAGE_BUILD)/html
	@gcovr --root . --exclude tests/ --exclude $(BUILD)/ --json-summary $(COVERAGE_BUILD)/summary.json \
		--html-details $(COVERAGE_BUILD)/html/index.html $(COVERAGE_BUILD)/objects
	@$(PYTHON) tests/coverage/report.py $(COVERAGE_BUILD)/summary.json $(COVERAGE_BUILD)/reasons

ifdef COVERAGE
export STIRCA_REASONS := $(abspath $(BUILD)/reasons)
PROBE := $(call objects,tests/coverage/probe.c)
$(BUILD)/stirca $(BUILD)/tests/faults/sweeper: | $(PROBE)
$(BUILD)/stirca $(BUILD)/tests/faults/sweeper: private LINK += $(PROBE) -Wl,--wrap=error_set,--wrap=error_wrap
endif

.PHONY: coverage coverage-report
