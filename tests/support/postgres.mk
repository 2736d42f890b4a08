# `make run-postgresql/tests/e2e/test_issue.py` runs a file with its CAs on PostgreSQL; so does a C test's name.
# The sanitized run leaves the end-to-end tests to SQLite. tests/long/postgresql.py runs all of them on PostgreSQL.

WITH_CLUSTER := PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m tests.support.postgres
ON_POSTGRESQL := STIRCA_TEST_STORE=postgresql
POSTGRESQL_SUITES := $(addprefix tests/ca/,issue_test.c store/engine_test.c store/lists_test.c)

run-tests: run-postgresql-tests
run-postgresql-tests: $(addprefix run-postgresql/,$(POSTGRESQL_SUITES) $(if $(SANITIZE),,tests/support/store-tests.txt))
.PHONY: run-postgresql-tests

run-postgresql/%.c: $(BUILD)/% FORCE
	@echo "On PostgreSQL:" && $(ON_POSTGRESQL) $(WITH_CLUSTER) $<

run-postgresql/%.py: $(BUILD)/stirca FORCE
	@echo "Running $*.py on PostgreSQL" && $(ON_POSTGRESQL) $(RUN_PYTHON) -m unittest $*.py

run-postgresql/%.txt: $(BUILD)/stirca FORCE
	@echo "Running the tests of $*.txt on PostgreSQL" && \
		$(ON_POSTGRESQL) $(RUN_PYTHON) -m unittest $$(sed -n 's/^test_/tests.e2e.&/p' $*.txt)
