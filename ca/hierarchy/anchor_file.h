/* root.pem and audit.pem, which others are given to trust. Each only grows, so that what was signed earlier stays good.
 */
#pragma once

#include "tnlist/base/bytes.h"
#include "tnlist/base/error.h"

/* Rewrites that file of the folder, or makes it, with the certificate after those that it has. */
MUST_CHECK bool anchor_file_add(const char *folder, const char *name, struct bytes der, struct error *error);
