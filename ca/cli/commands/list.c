#include <inttypes.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/issue/record_output.h"
#include "ca/cli/output.h"
#include "ca/store/revocations.h"
#include "policy/json/write.h"

static const struct flag flag_of_issuer = {"issuer", "NAME", FLAG_OPTIONAL, "Only those that this issuer signed"};
static const struct flag flag_of_holder = {"holder", "ID", FLAG_OPTIONAL, "Only this holder's"};
static const struct flag flag_with_spc = {"spc", "CODE", FLAG_OPTIONAL, "Only those whose TN list has this code"};
static const struct flag flag_status = {"status", "STATUS", FLAG_OPTIONAL,
                                        "Only those that are valid, revoked, expired or pending"};
static const struct flag flag_expiring = {"expiring", "TIME", FLAG_OPTIONAL,
                                          "Only valid ones that expire within this time, such as 14d"};

struct listing {
    bool json;
    int64_t now;
    size_t status;     /* STATUS_COUNT for any */
    int64_t issuer_id; /* 0 for any generation */
    struct store *store;
    uint64_t count;
    uint64_t fallen_count; /* of the valid ones, those below a revoked CA */
    int64_t parent_id;     /* the last one looked up, and the answer */
    bool parent_has_fallen;
};

static bool look_up_parent(struct listing *listing, int64_t id, struct error *error)
{
    struct record revoked = {0};

    if (id == listing->parent_id)
        return true;

    bool ok = revocations_find_on_path(listing->store, id, &revoked, error);
    listing->parent_id = id;
    listing->parent_has_fallen = revoked.id != 0;
    record_free(&revoked);
    return ok;
}

static bool print_record(void *context, const struct record *record, struct error *error)
{
    struct listing *listing = context;
    struct buffer json = {0};

    if ((listing->status != STATUS_COUNT && listing->status != record_status(record, listing->now)) ||
        (listing->issuer_id != 0 && listing->issuer_id != record->issuer_id))
        return true;
    if (!look_up_parent(listing, record->parent_id, error))
        return false;
    listing->fallen_count += listing->parent_has_fallen && record_status(record, listing->now) == STATUS_VALID;
    if (listing->count++ == 0 && !listing->json)
        record_print_heading();
    if (!listing->json) {
        record_print_line(record, listing->now);
        return true;
    }
    json_begin_object(&json, NULL);
    record_write_json(record, listing->now, &json);
    json_write_boolean(&json, "issuer_revoked", listing->parent_has_fallen);
    json_end_object(&json);
    return print_json(&json, error);
}

static bool read_filter(const struct arguments *arguments, struct record_filter *filter, struct listing *listing,
                        struct error *error)
{
    int64_t within = 0;

    filter->holder = argument_value(arguments, &flag_of_holder);
    filter->spc = argument_value(arguments, &flag_with_spc);
    if (!argument_now(arguments, &listing->now, error) || !argument_duration(arguments, &flag_expiring, &within, error))
        return false;
    if (within > 0) {
        filter->expires_by = listing->now + within;
        listing->status = STATUS_VALID;
    }
    return argument_choice(arguments, &flag_status, record_status_names, &listing->status, error);
}

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *name = argument_value(arguments, &flag_of_issuer);
    struct listing listing = {.json = arguments->json, .status = STATUS_COUNT};
    struct record_filter filter = {0};
    struct issuer issuer = {0};
    struct authority authority;
    bool ok = authority_from_arguments(arguments, &authority, error) &&
              read_filter(arguments, &filter, &listing, error) &&
              (name == NULL || issuer_open(&authority, name, &issuer, error));

    listing.store = authority.store;
    filter.issuer_name = issuer.row.name;
    if (name != NULL && !bytes_is(bytes_of(name), issuer.row.name))
        listing.issuer_id = issuer.row.id;
    ok = ok && records_each(authority.store, &filter, print_record, &listing, error);
    if (ok && listing.count == 0 && !arguments->json)
        print_message("no certificate matches");
    if (ok && listing.fallen_count > 0 && !arguments->json)
        print_message("warning: verifiers refuse %" PRIu64
                      " of the valid ones, since a CA above is revoked; --json marks "
                      "them \"issuer_revoked\"",
                      listing.fallen_count);
    issuer_free(&issuer);
    authority_close(&authority);
    return ok;
}

const struct command command_list = {
    .name = "list",
    .topic = TOPIC_ISSUING,
    .summary = "List the certificates that this CA issued",
    .description =
        "Oldest first. A pending one is a serial that an interrupted command reserved: nothing left the CA under "
        "it, and it is never used again.",
    .example = "stirca list --dir ca --issuer carrier --expiring 14d",
    .flags = FLAGS(&flag_dir, &flag_of_issuer, &flag_of_holder, &flag_with_spc, &flag_status, &flag_expiring, &flag_at),
    .run = run,
};
