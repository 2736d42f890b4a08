#include "policy/subject.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "policy/x509/name.h"
#include "policy/x509/oid.h"
#include "tnlist/base/text.h"

bool subject_set_country(struct subject *subject, struct bytes text, struct error *error)
{
    text = bytes_trim(text);
    if (text.size != 2 || !text_is_ascii(text) || !isalpha(text.data[0]) || !isalpha(text.data[1]))
        return fail(error, REASON_REQUEST_INVALID,
                    "the country \"%.*s\" is not a two-letter ISO 3166 code such as US (RFC 5280 appendix A); set it "
                    "with --country",
                    BYTES_FORMAT(bytes_take(text, LIMIT_NAME_LENGTH)));
    snprintf(subject->country, sizeof subject->country, "%c%c", toupper(text.data[0]), toupper(text.data[1]));
    return true;
}

bool subject_set_organization(struct subject *subject, struct bytes text, struct error *error)
{
    char shown[SUBJECT_TEXT_SIZE];

    text = bytes_trim(text);
    if (text.size > 0 && text_is_inert(text) && text_length(text) <= LIMIT_NAME_LENGTH) {
        snprintf(subject->organization, sizeof subject->organization, "%.*s", BYTES_FORMAT(text));
        return true;
    }
    return fail(error, REASON_REQUEST_INVALID,
                "the organisation \"%s\" is not 1 to %d characters of UTF-8 without control characters (RFC 5280 "
                "appendix A); set it with --org",
                text_excerpt(text, shown, sizeof shown), LIMIT_NAME_LENGTH);
}

void subject_name_role(struct subject *subject, const char *role)
{
    struct bytes owner = bytes_of(subject->organization);
    size_t role_length = text_length(bytes_of(role));

    while (owner.size > 0 && (!text_is_utf8(owner) || text_length(owner) + 1 + role_length > LIMIT_NAME_LENGTH))
        owner.size--;
    owner = bytes_trim(owner);

    char name[2 * SUBJECT_TEXT_SIZE];
    snprintf(name, sizeof name, "%.*s%s%s", BYTES_FORMAT(owner), owner.size > 0 ? " " : "", role);
    snprintf(subject->common_name, sizeof subject->common_name, "%.*s", SUBJECT_TEXT_SIZE - 1, name);
}

static void write_unless_empty(struct buffer *der, const char *oid, const char *value)
{
    if (*value != '\0')
        name_write_attribute(der, oid, value);
}

void subject_write(const struct subject *subject, struct buffer *der)
{
    size_t name = der_open(der, DER_SEQUENCE);

    write_unless_empty(der, OID_COUNTRY, subject->country);
    write_unless_empty(der, OID_ORGANIZATION, subject->organization);
    write_unless_empty(der, OID_COMMON_NAME, subject->common_name);
    write_unless_empty(der, OID_SERIAL_NUMBER, subject->serial_number);
    der_close(der, name);
}
