#include "ca/cli/audit/anchors.h"

#include "ca/audit/checkpoint.h"
#include "ca/cli/audit/export_file.h"

const struct flag flag_audit_trust = {"trust", "FILE", FLAG_REPEATS,
                                      "The CA's root.pem, or a subordinate CA's audit.pem"};
const struct flag flag_earlier = {"earlier", "FILE", FLAG_OPTIONAL,
                                  "An earlier export, which the log must continue: finds a rollback"};

bool anchors_from_arguments(const struct arguments *arguments, const struct authority *authority, struct chain *anchors,
                            struct error *error)
{
    const struct strings *paths = argument_values(arguments, &flag_audit_trust);

    if (paths->count == 0 && authority == NULL)
        return fail(error, REASON_USAGE,
                    "an export proves nothing by itself: give --trust with the CA's root.pem, or a subordinate CA's "
                    "audit.pem");
    for (size_t i = 0; i < paths->count; i++)
        if (!chain_load(paths->items[i], anchors, error))
            return false;
    return paths->count > 0 || audit_load_anchors(authority, anchors, error);
}

bool earlier_from_arguments(const struct arguments *arguments, const struct chain *anchors, struct log_head *earlier,
                            struct error *error)
{
    const char *path = argument_value(arguments, &flag_earlier);
    struct audit_reader reader = {.anchors = anchors};
    bool ok = path == NULL || export_file_read(path, &reader, error) || fail_in(error, "the earlier export");

    *earlier = reader.head;
    audit_reader_free(&reader);
    return ok;
}
