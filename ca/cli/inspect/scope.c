/* What a certificate allows: TN lists and claim constraints. */
#include "ca/cli/inspect/describe.h"
#include "policy/json/write.h"
#include "tnlist/codec.h"

void show_tn_list(struct sheet *sheet, struct bytes der)
{
    struct tn_reader reader;
    struct tn_entry entry;
    struct error defect;
    char range[TN_RANGE_TEXT_SIZE];

    if (!tn_reader_open(&reader, der, &defect))
        return;
    sheet_begin_list(sheet, "tn_list", "TN list");
    while (reader.rest.size > 0 && tn_reader_next(&reader, &entry, &defect)) {
        if (entry.kind == TN_ENTRY_SPC)
            sheet_item(sheet, "spc:%.*s", BYTES_FORMAT(entry.spc));
        else
            sheet_item(sheet, "%s", tn_range_format(entry.range, range));
    }
    sheet_end_list(sheet);
}

bool describe_tn_list(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct tn_list list = {0};
    bool ok = tn_list_decode(der, &list, error);

    if (ok) {
        sheet_begin(sheet, "tn_list", "TN list");
        sheet_count(sheet, "spc_count", "SPCs", list.spcs.count);
        sheet_count(sheet, "number_count", "Numbers", tn_set_size(&list.numbers));
        show_tn_list(sheet, der);
        sheet_sha256(sheet, der);
    }
    tn_list_free(&list);
    return ok && sheet_end(sheet, error);
}

static void write_permitted(struct buffer *json, const struct constraints *constraints)
{
    json_begin_array(json, "permitted_values");
    for (size_t i = 0; i < constraints->permitted_count; i++) {
        json_begin_object(json, NULL);
        json_write_text(json, "claim", constraints->permitted[i].claim);
        json_write_strings(json, "values", &constraints->permitted[i].values);
        json_end_object(json);
    }
    json_end_array(json);
}

static void list_permitted(struct sheet *sheet, const struct constraints *constraints)
{
    sheet_begin_list(sheet, NULL, "Permitted");
    for (size_t i = 0; i < constraints->permitted_count; i++) {
        const struct permitted_values *permitted = &constraints->permitted[i];
        for (size_t value = 0; value < permitted->values.count; value++)
            sheet_item(sheet, "%s = %s", permitted->claim, permitted->values.items[value]);
    }
    sheet_end_list(sheet);
}

void show_constraints(struct sheet *sheet, const struct constraints *constraints)
{
    sheet_strings(sheet, "must_include", "Must include", &constraints->must_include);
    if (constraints->permitted_count > 0 && sheet->is_json)
        write_permitted(&sheet->json, constraints);
    else if (constraints->permitted_count > 0)
        list_permitted(sheet, constraints);
    sheet_strings(sheet, "must_exclude", "Must exclude", &constraints->must_exclude);
}

/* The value alone does not say which extension it is of, and RFC 9118's syntax includes RFC 8226's. */
bool describe_constraints(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct constraints constraints = {0};
    bool ok = constraints_decode(der, true, &constraints, error);

    if (ok) {
        sheet_begin(sheet, "constraints", "Claim constraints");
        show_constraints(sheet, &constraints);
    }
    constraints_free(&constraints);
    return ok && sheet_end(sheet, error);
}
