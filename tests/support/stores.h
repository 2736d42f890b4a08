/* Stores on the engine under test: PostgreSQL with STIRCA_TEST_STORE=postgresql (see postgres.py), else SQLite. */
#pragma once

#include "ca/store/store.h"

bool is_on_postgresql(void);

/* A new, empty schema in the test run's cluster. On SQLite the URL stays empty. */
void make_test_database(struct database *database);

/* Creates the store of that name at the first call, and connects to it again at later ones. One name to a test. */
struct store *open_test_store(const char *name);
