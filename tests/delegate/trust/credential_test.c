/* What only a long-lived verifier shows: reuse, the passing of time, and reloads. */
#include <gnutls/x509.h>
#include <pthread.h>

#include "delegate/key/key.h"
#include "delegate/trust/credential.h"
#include "tests/support/test.h"
#include "tnlist/base/file.h"

enum {
    START = 1700000000,
    NEXT_UPDATE = START + 500,
    END = START + 1000,
};

static struct private_key key;
static struct buffer leaf;
static struct fetcher *fetcher;
static struct trust *trust;
static struct trust_files clean;
static struct trust_files revoking;

static void save(const char *name, gnutls_datum_t der, struct strings *paths)
{
    assert_ok(file_write(scratch_path(name), datum_bytes(der), FILE_PUBLIC, &error));
    assert_ok(strings_add(paths, bytes_of(scratch_path(name)), &error));
    gnutls_free(der.data);
}

/* One key does for all. The serial is the name's first letter. */
static gnutls_x509_crt_t make_certificate(const char *name, gnutls_x509_crt_t issuer, gnutls_datum_t *der)
{
    gnutls_x509_crt_t made;
    gnutls_pubkey_t public_key;

    assert_ok(public_key_import(&key.public_key, &public_key, &error));
    assert_that(gnutls_x509_crt_init(&made) == 0 && gnutls_x509_crt_set_version(made, 3) == 0 &&
                gnutls_x509_crt_set_dn(made, name, NULL) == 0 && gnutls_x509_crt_set_serial(made, name + 3, 1) == 0 &&
                gnutls_x509_crt_set_pubkey(made, public_key) == 0 &&
                gnutls_x509_crt_set_activation_time(made, START) == 0 &&
                gnutls_x509_crt_set_expiration_time(made, END) == 0 &&
                gnutls_x509_crt_set_basic_constraints(made, issuer == NULL, -1) == 0 &&
                gnutls_x509_crt_set_subject_key_id(made, "id", 2) == 0 &&
                gnutls_x509_crt_set_authority_key_id(made, "id", 2) == 0);
    assert_that(gnutls_x509_crt_privkey_sign(made, issuer != NULL ? issuer : made, key.handle, GNUTLS_DIG_SHA256, 0) ==
                0);
    assert_that(gnutls_x509_crt_export2(made, GNUTLS_X509_FMT_DER, der) == 0);
    gnutls_pubkey_deinit(public_key);
    return made;
}

static gnutls_datum_t make_crl(gnutls_x509_crt_t issuer, const char *serial)
{
    gnutls_x509_crl_t crl;
    gnutls_datum_t der;

    assert_that(gnutls_x509_crl_init(&crl) == 0 && gnutls_x509_crl_set_version(crl, 2) == 0 &&
                gnutls_x509_crl_set_this_update(crl, START) == 0 &&
                gnutls_x509_crl_set_next_update(crl, NEXT_UPDATE) == 0 &&
                gnutls_x509_crl_set_crt_serial(crl, serial, 1, START) == 0 &&
                gnutls_x509_crl_privkey_sign(crl, issuer, key.handle, GNUTLS_DIG_SHA256, 0) == 0 &&
                gnutls_x509_crl_export2(crl, GNUTLS_X509_FMT_DER, &der) == 0);
    gnutls_x509_crl_deinit(crl);
    return der;
}

static void start_verifier(void)
{
    gnutls_datum_t der;

    assert_ok(key_generate((struct key_choice){KEY_P256, 0}, &key, &error));

    gnutls_x509_crt_t root = make_certificate("CN=Root", NULL, &der);
    save("root.der", der, &clean.anchors);
    revoking.anchors = clean.anchors;
    gnutls_x509_crt_deinit(make_certificate("CN=Leaf", root, &der));
    buffer_append(&leaf, datum_bytes(der));
    gnutls_free(der.data);
    save("clean.crl", make_crl(root, "X"), &clean.crls);
    save("revoking.crl", make_crl(root, "L"), &revoking.crls);
    gnutls_x509_crt_deinit(root);
    assert_ok(fetcher_new(&(struct fetch_options){.offline = true}, &fetcher, &error));
    assert_ok(trust_new((struct trust_options){.strict = true}, &clean, fetcher, &trust, &error));
}

static enum reason obtain(enum credential_role role, int64_t now, struct credential **credential)
{
    struct credential_query query = {.role = role, .chain = buffer_bytes(&leaf), .now = now};
    struct strings warnings = {0};
    struct error failure;
    enum credential_step step;
    bool ok = credential_obtain(trust, &query, credential, &step, &warnings, &failure);

    strings_free(&warnings);
    return ok ? REASON_NONE : failure.reason;
}

static enum reason verdict_at(int64_t now)
{
    struct credential *credential;
    enum reason reason = obtain(ROLE_FIRST_PARTY, now, &credential);

    credential_release(credential);
    return reason;
}

START_TEST(a_verdict_is_reused_but_only_in_its_role)
{
    struct credential *credentials[3];

    start_verifier();
    assert_that(obtain(ROLE_FIRST_PARTY, START, &credentials[0]) == REASON_NONE);
    assert_that(obtain(ROLE_THIRD_PARTY, START, &credentials[1]) == REASON_CHAIN_UNTRUSTED);
    assert_that(obtain(ROLE_FIRST_PARTY, NEXT_UPDATE, &credentials[2]) == REASON_NONE);
    assert_that(credentials[0] == credentials[2]);
    for (size_t i = 0; i < COUNT_OF(credentials); i++)
        credential_release(credentials[i]);
}
END_TEST

START_TEST(no_verdict_outlives_a_date)
{
    start_verifier();
    assert_that(verdict_at(START - 1) == REASON_CERTIFICATE_EXPIRED);
    assert_that(verdict_at(START) == REASON_NONE);
    assert_that(verdict_at(NEXT_UPDATE + 1) == REASON_REVOCATION_UNKNOWN);
    assert_that(verdict_at(END) == REASON_REVOCATION_UNKNOWN);
    assert_that(verdict_at(END + 1) == REASON_CERTIFICATE_EXPIRED);
    assert_that(verdict_at(NEXT_UPDATE) == REASON_NONE);
    assert_that(verdict_at(START - 1) == REASON_CERTIFICATE_EXPIRED);
}
END_TEST

START_TEST(a_reload_is_whole_or_nothing)
{
    struct credential *held;

    start_verifier();
    assert_that(obtain(ROLE_FIRST_PARTY, START, &held) == REASON_NONE);

    struct trust_files broken = revoking;
    broken.spc_map = scratch_path("absent.csv");
    assert_fails(trust_reload(trust, &broken, &error), REASON_FILE_ERROR, "absent.csv");
    assert_that(verdict_at(START) == REASON_NONE);
    assert_ok(trust_reload(trust, &revoking, &error));
    assert_that(verdict_at(START) == REASON_CERTIFICATE_REVOKED);
    assert_that(credential_path_at(held, 1)->is_ca);
    credential_release(held);
}
END_TEST

static void *call_often(void *unused)
{
    for (size_t i = 0; i < 2000; i++) {
        enum reason reason = verdict_at(START);
        assert_that(reason == REASON_NONE || reason == REASON_CERTIFICATE_REVOKED);
    }
    return unused;
}

START_TEST(a_reload_takes_effect_at_once_among_other_calls)
{
    pthread_t callers[3];

    start_verifier();
    for (size_t i = 0; i < COUNT_OF(callers); i++)
        assert_that(pthread_create(&callers[i], NULL, call_often, NULL) == 0);
    for (size_t i = 0; i < 40; i++) {
        assert_ok(trust_reload(trust, i % 2 == 0 ? &revoking : &clean, &error));
        assert_that(verdict_at(START) == (i % 2 == 0 ? REASON_CERTIFICATE_REVOKED : REASON_NONE));
    }
    for (size_t i = 0; i < COUNT_OF(callers); i++)
        pthread_join(callers[i], NULL);
    trust_free(trust);
    fetcher_free(fetcher);
}
END_TEST

TEST_SUITE("credentials", a_verdict_is_reused_but_only_in_its_role, no_verdict_outlives_a_date,
           a_reload_is_whole_or_nothing, a_reload_takes_effect_at_once_among_other_calls)
