# What each release promised: see tests/released/README.md.

# Adds what is new to the lists. It never removes a line.
released-lists: all
	@$(RUN_PYTHON) tests/released/add_to_lists.py

# Dated a year back, so that its CRLs have lapsed as they will have for every later version that opens it.
released-fixture: $(BUILD)/stirca
	@faketime 'last year' env $(RUN_PYTHON) tests/released/add_fixture.py

run/tests/e2e/test_released_surface.py: all

.PHONY: released-lists released-fixture
