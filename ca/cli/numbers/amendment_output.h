/* What the commands that change a TN list or an inventory have in common: their reports. */
#pragma once

#include "ca/numbers/amendment.h"

/* Writes "added" and "removed", each as {"spcs", "numbers" (a count), "summary"}. */
void change_write_json(const struct change *change, struct buffer *json);
MUST_CHECK bool change_print(const struct change *change, struct error *error);

/* The members "dry_run", "changed", "added", "removed", "warnings", and the strays under `strays_key`. */
void amendment_write_json(const struct amendment *amendment, const char *strays_key, struct buffer *json);

/* A line for each: what it holds, or what a cascade did to it. */
MUST_CHECK bool strays_print(const struct strays *strays, const char *label, struct error *error);
