# The sweeper is the program itself, with an allocator that can fail and a main that forks for each failure.

$(BUILD)/tests/faults/sweeper: $(call objects,$(filter tests/faults/%,$(TEST_SOURCES)) $(filter ca/cli/%,$(SOURCES))) \
		$(BUILD)/core.a
	@mkdir -p $(@D) && $(LINK) -Wl,--wrap=main,--wrap=verify_call -o $@ $^ $(LIBRARIES)

run/tests/e2e/test_allocations.py check-long: $(BUILD)/tests/faults/sweeper
