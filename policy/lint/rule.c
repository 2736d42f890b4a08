#include "policy/lint/rule.h"

const struct extension *lint_extension(const struct lint_subject *subject, const char *oid)
{
    return extensions_find(&subject->certificate->extensions, oid);
}

bool lint_extension_is_sound(const struct lint_subject *subject, const char *oid, struct error *error)
{
    const struct extension *extension = lint_extension(subject, oid);

    return extension == NULL || extension->defect == NULL ||
           fail_rule(error, "the %s extension is malformed: %s", extension->name, extension->defect);
}

bool lint_extension_is_not_critical(const struct lint_subject *subject, const char *oid, struct error *error)
{
    const struct extension *extension = lint_extension(subject, oid);

    return extension == NULL || !extension->critical ||
           fail_rule(error, "the %s extension is marked critical", extension->name);
}
