#include "policy/x509/crl.h"
#include "policy/x509/oid.h"
#include "tests/support/test.h"

static struct buffer entries;
static struct buffer extensions;
static struct buffer der;
static struct crl crl;

static void write_name(struct buffer *out, const char *text)
{
    assert_ok(name_from_text(text, out, &error));
}

static void write_extension(struct buffer *out, const char *oid, bool critical, const char *hex)
{
    struct extension_mark mark = extension_open(out, oid, critical);

    buffer_append(out, from_hex(hex));
    extension_close(out, mark);
}

static void add_entry(uint64_t serial, const char *reason, const char *issuer)
{
    size_t entry = der_open(&entries, DER_SEQUENCE);

    der_write_unsigned(&entries, DER_INTEGER, serial);
    der_write_time(&entries, 1000);

    size_t list = der_open(&entries, DER_SEQUENCE);
    write_extension(&entries, OID_REASON_CODE, false, reason);
    if (issuer != NULL) {
        struct extension_mark mark = extension_open(&entries, OID_CERTIFICATE_ISSUER, true);
        size_t names = der_open(&entries, DER_SEQUENCE);
        size_t name = der_open(&entries, GENERAL_NAME_DIRECTORY);
        write_name(&entries, issuer);
        der_close(&entries, name);
        der_close(&entries, names);
        extension_close(&entries, mark);
    }
    der_close(&entries, list);
    der_close(&entries, entry);
}

static bool parse(void)
{
    buffer_truncate(&der, 0);

    size_t whole = der_open(&der, DER_SEQUENCE);
    size_t content = der_open(&der, DER_SEQUENCE);
    der_write_unsigned(&der, DER_INTEGER, 1);
    signature_algorithm_write(&der, GNUTLS_SIGN_ECDSA_SHA256);
    write_name(&der, "CN=Signer");
    der_write_time(&der, 2000);
    der_write_time(&der, 3000);
    der_write(&der, DER_SEQUENCE, buffer_bytes(&entries));

    size_t tagged = der_open(&der, DER_CONSTRUCTED(0));
    der_write(&der, DER_SEQUENCE, buffer_bytes(&extensions));
    der_close(&der, tagged);
    der_close(&der, content);
    signature_algorithm_write(&der, GNUTLS_SIGN_ECDSA_SHA256);
    der_write_whole_bits(&der, from_hex("00"));
    der_close(&der, whole);
    crl_free(&crl);
    return crl_parse(buffer_bytes(&der), &crl, &error);
}

static const struct crl_entry *find(const char *issuer, struct bytes serial)
{
    struct buffer encoded = {0};
    struct name name;

    write_name(&encoded, issuer);

    struct bytes input = buffer_bytes(&encoded);
    assert_ok(name_read(&input, &name, &error));

    const struct crl_entry *entry = crl_find(&crl, &name, serial);
    buffer_free(&encoded);
    return entry;
}

START_TEST(an_entry_inherits_the_issuer_before_it)
{
    add_entry(1, "0a0101", NULL);
    add_entry(1, "0a0104", "CN=First CA");
    add_entry(0x80, "0a0107", NULL);
    add_entry(3, "0a0100", "CN=Second CA");
    assert_ok(parse());
    assert_that(find("CN=Signer", from_hex("01")) == &crl.entries[0]);
    assert_that(find("CN=first  ca", from_hex("01")) == &crl.entries[1]);
    assert_that(find("CN=First CA", from_hex("0080")) == &crl.entries[2]);
    assert_that(find("CN=Signer", from_hex("0080")) == NULL && find("CN=Second CA", from_hex("01")) == NULL);
    assert_text(crl_reason_name(crl.entries[0].reason), "keyCompromise");
    assert_text(crl_reason_name(crl.entries[2].reason), "unspecified");
}
END_TEST

START_TEST(entries_in_any_order_are_found)
{
    for (uint64_t i = 0; i < 2000; i++)
        add_entry(i * 769 % 2000 * 2, "0a0100", NULL);
    assert_ok(parse());
    for (size_t i = 0; i < 4000; i++) {
        const uint8_t serial[] = {(uint8_t)(i >> 8), (uint8_t)i};
        assert_that((crl_find(&crl, &crl.issuer, (struct bytes){serial, 2}) != NULL) == (i % 2 == 0));
    }
}
END_TEST

START_TEST(extensions_are_decoded_or_noted)
{
    write_extension(&extensions, OID_CRL_NUMBER, false, "020107");
    write_extension(&extensions, OID_ISSUING_DISTRIBUTION_POINT, true, "3006 8201ff 8401ff");
    write_extension(&extensions, "1.2.3", true, "0500");
    assert_ok(parse());
    assert_hex(crl.number, "07");
    assert_that(crl.version == 2 && crl.this_update == 2000 && crl.next_update == 3000);
    assert_that(crl.scope.is_indirect && crl.scope.only_cas && !crl.scope.only_end_entities && !crl.scope.has_name);
    assert_text(crl.unknown_critical, "1.2.3");
    write_extension(&extensions, OID_CRL_NUMBER, false, "020108");
    assert_fails(parse(), REASON_INPUT_INVALID, "twice");
}
END_TEST

START_TEST(damage_is_refused_or_read_but_never_overruns)
{
    add_entry(1, "0a0101", "CN=First CA");
    write_extension(&extensions, OID_ISSUING_DISTRIBUTION_POINT, true, "3003 8401ff");
    assert_ok(parse());
    for (size_t i = 0; i < 8 * der.size; i++) {
        der.data[i / 8] ^= (uint8_t)(1 << i % 8);
        crl_free(&crl);
        assert_that(crl_parse(buffer_bytes(&der), &crl, &error) || error.reason == REASON_INPUT_INVALID);
        der.data[i / 8] ^= (uint8_t)(1 << i % 8);
    }
    add_entry(2, "0500", NULL);
    assert_fails(parse(), REASON_INPUT_INVALID, "entry 2: its reasonCode");
}
END_TEST

TEST_SUITE("CRLs", an_entry_inherits_the_issuer_before_it, entries_in_any_order_are_found,
           extensions_are_decoded_or_noted, damage_is_refused_or_read_but_never_overruns)
