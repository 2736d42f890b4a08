/* Certificates, requests, CRLs and public keys. */
#include "ca/cli/inspect/describe.h"
#include "policy/json/write.h"
#include "policy/x509/certificate.h"
#include "policy/x509/crl.h"
#include "policy/x509/oid.h"
#include "policy/x509/request.h"
#include "tnlist/base/timestamp.h"

static const struct {
    uint16_t bit;
    const char *name;
} key_usages[] = {
    {KEY_USAGE_DIGITAL_SIGNATURE, "digitalSignature"},
    {0x40, "nonRepudiation"},
    {0x20, "keyEncipherment"},
    {0x10, "dataEncipherment"},
    {0x08, "keyAgreement"},
    {KEY_USAGE_KEY_CERT_SIGN, "keyCertSign"},
    {KEY_USAGE_CRL_SIGN, "cRLSign"},
    {0x01, "encipherOnly"},
    {KEY_USAGE_DECIPHER_ONLY, "decipherOnly"},
};

static void show_key(struct sheet *sheet, const struct public_key *key)
{
    char description[KEY_TEXT_SIZE];

    sheet_text(sheet, "key_type", "Key", public_key_describe(key, description));
}

static void show_algorithm(struct sheet *sheet, const struct signed_data *data)
{
    sheet_text(sheet, "signature_algorithm", "Signature", signature_algorithm_name(data->algorithm));
}

static void show_extensions(struct sheet *sheet, const struct extensions *extensions)
{
    const struct extension *list = extensions_find(extensions, OID_TN_AUTH_LIST);

    if (list != NULL)
        show_tn_list(sheet, list->value);
    sheet_begin_list(sheet, "extensions", "Extensions");
    for (size_t i = 0; i < extensions->count; i++) {
        const struct extension *extension = &extensions->items[i];
        sheet_item(sheet, "%s%s", extension->name != NULL ? extension->name : extension->oid,
                   extension->critical ? " (critical)" : "");
    }
    sheet_end_list(sheet);
}

static void show_usage(struct sheet *sheet, const struct certificate *certificate)
{
    sheet_flag(sheet, "ca", "CA", certificate->is_ca);
    if (certificate->has_path_length)
        sheet_count(sheet, "path_length", "Path length", certificate->path_length);
    if (certificate->has_key_usage) {
        sheet_begin_list(sheet, "key_usage", "Key usage");
        for (size_t i = 0; i < COUNT_OF(key_usages); i++)
            if ((certificate->key_usage & key_usages[i].bit) != 0)
                sheet_item(sheet, "%s", key_usages[i].name);
        sheet_end_list(sheet);
    }
    sheet_strings(sheet, "purposes", "Purposes", &certificate->purposes);
    sheet_strings(sheet, "policies", "Policies", &certificate->policies);
}

static void show_revocation(struct sheet *sheet, const struct certificate *certificate)
{
    const struct distribution_point *points = certificate->distribution_points;
    const struct name *crl_issuer = NULL;

    sheet_strings(sheet, "ocsp_urls", "OCSP", &certificate->ocsp_urls);
    if (certificate->distribution_point_count == 0)
        return;
    sheet_begin_list(sheet, "crl_urls", "CRL");
    for (size_t i = 0; i < certificate->distribution_point_count; i++) {
        for (size_t url = 0; url < points[i].urls.count; url++)
            sheet_item(sheet, "%s", points[i].urls.items[url]);
        if (crl_issuer == NULL && points[i].crl_issuer.der.size > 0)
            crl_issuer = &points[i].crl_issuer;
    }
    sheet_end_list(sheet);
    if (crl_issuer != NULL)
        sheet_name(sheet, "crl_issuer", "CRL issuer", crl_issuer);
}

static void show_certificate(struct sheet *sheet, const struct certificate *certificate)
{
    char serial[SERIAL_TEXT_SIZE];
    struct error defect;

    sheet_begin(sheet, "certificate", "Certificate");
    sheet_name(sheet, "subject", "Subject", &certificate->subject);
    sheet_name(sheet, "issuer", "Issuer", &certificate->issuer);
    sheet_text(sheet, "serial", "Serial", serial_format(certificate->serial, serial));
    sheet_time(sheet, "not_before", "Not before", certificate->not_before);
    sheet_time(sheet, "not_after", "Not after", certificate->not_after);
    show_key(sheet, &certificate->key);
    show_algorithm(sheet, &certificate->signed_data);
    show_usage(sheet, certificate);
    sheet_strings(sheet, "dns_names", "DNS names", &certificate->dns_names);
    sheet_strings(sheet, "uri_names", "URI names", &certificate->uri_names);
    show_constraints(sheet, &certificate->constraints);
    sheet_strings(sheet, "tn_list_urls", "TN list at", &certificate->tn_list_urls);
    show_extensions(sheet, &certificate->extensions);
    show_revocation(sheet, certificate);
    sheet_hex(sheet, "subject_key_id", "Subject key", certificate->subject_key_id);
    sheet_hex(sheet, "authority_key_id", "Authority key", certificate->authority_key_id);
    sheet_sha256(sheet, certificate->der);
    if (!certificate_check_extensions(certificate, &defect))
        sheet_text(sheet, "defect", "Defect", defect.message);
}

bool describe_certificate(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct certificate certificate;
    bool ok = certificate_parse(der, &certificate, error);

    if (ok)
        show_certificate(sheet, &certificate);
    certificate_free(&certificate);
    return ok && sheet_end(sheet, error);
}

bool describe_request(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct request request;
    bool ok = request_parse(der, &request, error);
    bool is_signed = ok && request_verify(&request, error);

    ok = ok && (is_signed || error->reason != REASON_OUT_OF_MEMORY);
    if (ok) {
        sheet_begin(sheet, "request", "Certificate request");
        sheet_name(sheet, "subject", "Subject", &request.subject);
        show_key(sheet, &request.key);
        show_algorithm(sheet, &request.signed_data);
        sheet_flag(sheet, "signature_valid", "Holds the key", is_signed);
        show_extensions(sheet, &request.extensions);
        sheet_sha256(sheet, der);
    }
    request_free(&request);
    return ok && sheet_end(sheet, error);
}

static void show_entry(struct sheet *sheet, const struct crl *crl, const struct crl_entry *entry)
{
    const char *reason = crl_reason_name(entry->reason);
    char serial[SERIAL_TEXT_SIZE];
    char time[TIMESTAMP_TEXT_SIZE];
    struct buffer issuer = {0};

    serial_format(entry->serial, serial);
    if (entry->issuer > 0)
        name_format(&crl->certificate_issuers[entry->issuer], &issuer);
    if (sheet->is_json) {
        json_begin_object(&sheet->json, NULL);
        json_write_text(&sheet->json, "serial", serial);
        json_write_time(&sheet->json, "revoked_at", entry->time);
        json_write_text(&sheet->json, "reason", reason);
        if (entry->issuer > 0)
            json_write_bytes(&sheet->json, "issuer", buffer_bytes(&issuer));
        json_end_object(&sheet->json);
    } else {
        sheet_item(sheet, "%s  %s  %s%s%s", serial, timestamp_format(entry->time, time), reason,
                   entry->issuer > 0 ? "  issued by " : "", buffer_text(&issuer));
    }
    sheet->scratch.failed |= issuer.failed;
    buffer_free(&issuer);
}

static void show_crl(struct sheet *sheet, const struct crl *crl)
{
    sheet_begin(sheet, "crl", "Certificate revocation list");
    sheet_name(sheet, "issuer", "Issuer", &crl->issuer);
    sheet_hex(sheet, "number", "Number (hex)", crl->number);
    sheet_time(sheet, "this_update", "This update", crl->this_update);
    if (crl->has_next_update)
        sheet_time(sheet, "next_update", "Next update", crl->next_update);
    show_algorithm(sheet, &crl->signed_data);
    sheet_hex(sheet, "authority_key_id", "Authority key", crl->authority_key_id);
    sheet_flag(sheet, "indirect", "Indirect", crl->scope.is_indirect);
    sheet_flag(sheet, "delta", "Delta", crl->is_delta);
    sheet_count(sheet, "entry_count", "Entries", crl->entry_count);
    sheet_begin_list(sheet, "entries", "Revoked");
    for (size_t i = 0; i < crl->entry_count; i++)
        show_entry(sheet, crl, &crl->entries[i]);
    sheet_end_list(sheet);
}

bool describe_crl(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct crl crl = {0};
    bool ok = crl_parse(der, &crl, error);

    if (ok) {
        show_crl(sheet, &crl);
        sheet_sha256(sheet, der);
    }
    crl_free(&crl);
    return ok && sheet_end(sheet, error);
}

bool describe_public_key(struct sheet *sheet, struct bytes der, struct error *error)
{
    struct public_key key;
    uint8_t identifier[KEY_IDENTIFIER_SIZE];

    if (!public_key_read(&der, &key) || der.size > 0)
        return fail(error, REASON_INPUT_INVALID, "it is not one SubjectPublicKeyInfo (RFC 5280 section 4.1.2.7)");
    if (!public_key_identifier(&key, identifier, error))
        return false;
    sheet_begin(sheet, "public_key", "Public key");
    show_key(sheet, &key);
    sheet_hex(sheet, "subject_key_id", "Subject key", (struct bytes){identifier, sizeof identifier});
    sheet_sha256(sheet, key.der);
    return sheet_end(sheet, error);
}
