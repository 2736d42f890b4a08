/* The issuance function, where the command line cannot reach: its own faults, its hook, and batches. */
#include "ca/issue/issue.h"

#include "ca/issue/rehearsal.h"
#include "ca/store/crls.h"
#include "ca/store/log.h"
#include "tests/support/authority.h"
#include "tests/support/stores.h"
#include "tests/support/test.h"

#define NOW INT64_C(1780315200)

static struct authority authority;
static struct issuer issuer;
static struct private_key key;
static struct tn_range range = {112025550100, 112025550149};
static struct tn_list scope = {.numbers = {&range, 1}};

static void open_ca(void)
{
    open_test_authority(NOW, &authority);
    assert_ok(issuer_open(&authority, MAIN_ISSUER, &issuer, &error));
    assert_ok(issuer_unlock(&authority, &issuer, NULL, &no_passwords, &error));
    assert_ok(key_generate((struct key_choice){KEY_P256, 0}, &key, &error));
}

static struct order order_for(const char *holder)
{
    return (struct order){.kind = KIND_SIGNER, .key = &key.public_key, .organization = holder, .scope = &scope};
}

static int64_t log_length(void)
{
    struct log_head head;

    assert_ok(log_read_head(authority.store, &head, &error));
    return head.sequence;
}

/* Drafts the order, lets `spoil` play an encoder's fault, and rehearses the result. */
static bool rehearse_spoilt(void (*spoil)(struct blueprint *blueprint))
{
    struct order order = order_for("Example Bank");
    struct draft draft = {0};
    struct strings warnings = {0};
    struct buffer content = {0};
    struct buffer copy = {0};

    assert_ok(draft_make(&authority.configuration, &issuer, &order, NOW, &draft, &warnings, &error));
    spoil(&draft.blueprint);
    blueprint_write(&draft.blueprint, &content);

    bool ok = rehearse(buffer_bytes(&content), &draft, &order, &issuer, &key, &copy, &error);
    buffer_free(&copy);
    buffer_free(&content);
    draft_free(&draft);
    return ok;
}

static void widen_the_range(struct blueprint *blueprint)
{
    blueprint->tn_list = from_hex("3014 a112 3010 160b 3132303235353530313030 020133");
}

static void make_it_a_ca(struct blueprint *blueprint)
{
    blueprint->is_ca = true;
}

static void swap_the_key(struct blueprint *blueprint)
{
    blueprint->public_key = issuer.path.items[0].key.der;
}

static void make_the_serial_negative(struct blueprint *blueprint)
{
    blueprint->serial = from_hex("f0e1d2c3b4a5968778");
}

START_TEST(an_encoding_that_differs_from_the_order_is_not_signed)
{
    open_ca();
    assert_fails(rehearse_spoilt(widen_the_range), REASON_INTERNAL_ERROR, "in its TN list");
    assert_fails(rehearse_spoilt(make_it_a_ca), REASON_INTERNAL_ERROR, "in its CA flag");
    assert_fails(rehearse_spoilt(swap_the_key), REASON_INTERNAL_ERROR, "in its key");
}

START_TEST(a_lint_error_stops_issuance)
{
    open_ca();
    assert_fails(rehearse_spoilt(make_the_serial_negative), REASON_LINT_FAILED, "RFC 5280");
}

START_TEST(a_signature_by_the_wrong_key_never_leaves)
{
    struct issuance issuance = {0};

    open_ca();
    issuance.order = order_for("Example Bank");
    key_free(&issuer.key);
    assert_ok(key_generate((struct key_choice){KEY_P256, 0}, &issuer.key, &error));
    assert_fails(issue_one(&authority, &issuer, &issuance, ISSUE_FOR_REAL, NOW, &error), REASON_KEY_ERROR, "faulty");
    assert_that(issuance.chain.size == 0 && issuance.record.der.size == 0);
    issuance_free(&issuance);
}

static bool fail_to_complete(void *context, const struct record *record, struct error *failure)
{
    (void)context;
    return fail(failure, REASON_STORE_ERROR, "no room for %s", record->serial);
}

START_TEST(a_failure_before_the_commit_leaves_only_a_pending_serial)
{
    struct issuance issuance = {.complete = fail_to_complete};
    struct record stored = {0};

    open_ca();
    issuance.order = order_for("Example Bank");

    int64_t before = log_length();
    assert_fails(issue_one(&authority, &issuer, &issuance, ISSUE_FOR_REAL, NOW, &error), REASON_STORE_ERROR, "no room");
    assert_that(issuance.chain.size == 0 && log_length() == before);
    assert_ok(records_find(authority.store, issuance.record.serial, &stored, &error));
    assert_that(record_status(&stored, NOW) == STATUS_PENDING);
    assert_ok(store_begin(authority.store, STORE_WRITE, &error));
    assert_fails(records_reserve(authority.store, &stored, &error), REASON_STORE_ERROR,
                 is_on_postgresql() ? "certificates_by_serial" : "UNIQUE");
    record_free(&stored);
    issuance_free(&issuance);
}

START_TEST(orders_of_one_batch_are_judged_against_each_other_even_in_a_dry_run)
{
    open_ca();
    for (int round = 0; round < 2; round++) {
        enum issue_mode mode = round == 0 ? ISSUE_DRY_RUN : ISSUE_FOR_REAL;
        struct issuance issuances[] = {{.order = order_for("First")}, {.order = order_for("Second")}};
        int64_t before = log_length();
        assert_ok(issue_all(&authority, &issuer, issuances, COUNT_OF(issuances), mode, NOW, &error));
        assert_that(issuances[0].refusal.reason == REASON_NONE && issuances[1].refusal.reason == REASON_NUMBER_HELD);
        assert_that((issuances[0].chain.size > 0) == (mode == ISSUE_FOR_REAL) && issuances[1].chain.size == 0);
        assert_that(log_length() == before + (mode == ISSUE_FOR_REAL ? 2 : 0));
        issuance_free(&issuances[0]);
        issuance_free(&issuances[1]);
    }
}

START_TEST(an_expired_issuer_issues_nothing)
{
    struct issuance issuance = {0};

    open_ca();
    issuance.order = order_for("Example Bank");
    assert_fails(issue_one(&authority, &issuer, &issuance, ISSUE_FOR_REAL, issuer.path.items[0].not_after, &error),
                 REASON_ISSUER_UNFIT, "expired at");
    issuance_free(&issuance);
}

static bool count_ca(void *count, const struct record *record, struct error *unused)
{
    (void)unused;
    assert_that(record->kind == KIND_ROOT || record->kind == KIND_CA);
    ++*(int *)count;
    return true;
}

START_TEST(a_new_ca_has_two_ca_certificates_and_no_revocation)
{
    int count = 0;
    bool has_revoked;

    open_ca();
    assert_ok(records_each_ca(authority.store, count_ca, &count, &error));
    assert_ok(crls_has_revocations(authority.store, issuer.row.id, &has_revoked, &error));
    assert_that(count == 2 && !has_revoked);
}

TEST_SUITE("ca/issue", a_new_ca_has_two_ca_certificates_and_no_revocation,
           an_encoding_that_differs_from_the_order_is_not_signed, a_lint_error_stops_issuance,
           a_signature_by_the_wrong_key_never_leaves, a_failure_before_the_commit_leaves_only_a_pending_serial,
           orders_of_one_batch_are_judged_against_each_other_even_in_a_dry_run, an_expired_issuer_issues_nothing)
