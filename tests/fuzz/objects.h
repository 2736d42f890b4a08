/* Linting and inspecting, for the targets whose input is PEM or DER. */
#pragma once

#include "tnlist/base/bytes.h"

/* Under either profile, and both from memory and from a file, which must give the same findings. */
void lint_content(struct bytes content);

void inspect_content(struct bytes content);
