/*
 * The fuzz targets, one in each file of targets/. Each takes any bytes, aborts if a property does not hold, and
 * returns whether the parser accepted them. They run offline, in a scratch copy of the folder that seeds.py makes.
 */
#pragma once

#include "tnlist/base/bytes.h"

bool fuzz_acme(struct bytes input);
bool fuzz_audit(struct bytes input);
bool fuzz_configuration(struct bytes input);
bool fuzz_constraints(struct bytes input);
bool fuzz_crl(struct bytes input);
bool fuzz_der(struct bytes input);
bool fuzz_inventory(struct bytes input);
bool fuzz_json(struct bytes input);
bool fuzz_ocsp(struct bytes input);
bool fuzz_sip(struct bytes input);
bool fuzz_tn_list(struct bytes input);
bool fuzz_token(struct bytes input);

/* Runs the target that the variable FUZZ_TARGET names. */
bool fuzz_chosen(struct bytes input);
