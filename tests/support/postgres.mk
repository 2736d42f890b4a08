# `make run-postgresql/tests/e2e/test_issue.py` runs a file with its CAs on PostgreSQL; so does a C test's name.
# The sanitized run leaves the end-to-end tests to SQLite. tests/long/postgresql.py runs all of them on PostgreSQL.

WITH_CLUSTER := PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m tests.support.postgres
POSTGRESQL_TESTS := $(addprefix tests/ca/,issue_test.c store/engine_test.c store/lists_test.c)
POSTGRESQL_CASES := $(if $(SANITIZE),,$(shell grep '^tests' tests/support/store-tests.txt))

run-tests: run-postgresql-tests
run-postgresql-tests: $(addprefix run-postgresql/,$(POSTGRESQL_TESTS) $(POSTGRESQL_CASES))

.PHONY: run-postgresql-tests

run-postgresql/%.c: $(BUILD)/% FORCE
	@echo "On PostgreSQL:" && STIRCA_TEST_STORE=postgresql $(WITH_CLUSTER) $<

run-postgresql/tests/e2e/%: $(BUILD)/stirca FORCE
	@echo "Running $* on PostgreSQL" && STIRCA_TEST_STORE=postgresql $(RUN_PYTHON) -m unittest tests.e2e.$(*:.py=)
