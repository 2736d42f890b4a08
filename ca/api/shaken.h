/* What ATIS-1000082 asks of an Identity value beyond RFC 8224, and the SIP codes that it gives instead. */
#pragma once

#include "delegate/verify/verdict.h"

/*
 * Makes the verdict invalid unless it rests on a SHAKEN PASSporT in full form, with a whole header and an "info"
 * parameter. Returns the "reasoncode", which means nothing for a verdict that stays valid.
 */
uint16_t shaken_amend_verdict(struct verdict *verdict);
