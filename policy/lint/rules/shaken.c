#include "policy/lint/rules/shaken.h"

#include "tnlist/base/text.h"

bool shaken_has_policy(const struct lint_subject *subject, const char *oid)
{
    return strings_contain(&subject->certificate->policies, oid);
}

bool shaken_spc(const struct lint_subject *subject, struct bytes *spc, struct error *error)
{
    struct bytes list = subject->tn_list;
    struct bytes entries;
    struct der_element entry;
    size_t count = 0;

    if (list.data == NULL)
        return fail_rule(error, "it has no TNAuthList");
    if (!der_read(&list, DER_SEQUENCE, &entries))
        return fail_rule(error, "its TNAuthList is malformed");
    while (entries.size > 0) {
        if (!der_next(&entries, &entry))
            return fail_rule(error, "its TNAuthList is malformed");
        if (entry.tag != DER_CONSTRUCTED(0))
            continue;
        if (!der_read(&entry.content, DER_IA5_STRING, spc) || spc->size == 0 || !text_is_ascii(*spc))
            return fail_rule(error, "the SPC in its TNAuthList is empty or malformed");
        count++;
    }
    return count == 1 || fail_rule(error, "its TNAuthList holds %zu SPCs, not one", count);
}
