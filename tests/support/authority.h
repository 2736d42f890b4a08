/* A new CA with clear keys, in the scratch folder and on the engine under test. */
#pragma once

#include "ca/hierarchy/found.h"

extern const struct password_source no_passwords;

void open_test_authority(int64_t now, struct authority *authority);
