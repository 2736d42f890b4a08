#include "ca/cli/acme/directory_output.h"

#include "ca/acme/anchors.h"
#include "ca/acme/names.h"
#include "ca/acme/terms.h"
#include "ca/cli/inspect/describe.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"
#include "tnlist/base/timestamp.h"

static bool print_directory_json(const struct acme_directory *directory, const char *url, const struct chain *anchors,
                                 struct error *error)
{
    struct buffer json = {0};

    json_begin_object(&json, NULL);
    json_write_text(&json, "type", "directory");
    json_write_text(&json, "issuer", directory->issuer_name);
    json_write_text(&json, "directory", url);
    json_write_boolean(&json, "open", directory->is_open);

    bool ok = acme_trust_write(directory, anchors, &json, error);
    json_end_object(&json);
    ok = ok && print_json(&json, error);
    buffer_free(&json);
    return ok;
}

static bool print_directory_text(const struct acme_directory *directory, const char *url, const struct chain *anchors,
                                 struct error *error)
{
    char sha256[SHA256_TEXT_SIZE];
    char name[NAME_TEXT_SIZE];
    char end[TIMESTAMP_TEXT_SIZE];

    print_line("Issuer \"%s\" is %s to ACME.", directory->issuer_name, directory->is_open ? "open" : "closed");
    if (!directory->is_open)
        return true;
    print_field("Directory", "%s", url);
    print_field("Binding", "%s", directory->requires_binding ? "required" : "optional");
    print_field("Certificates", "end with %s", directory->ends_with_token ? "their token" : "the policy's lifetime");
    if (directory->token_authority[0] != '\0')
        print_field("Tokens from", "%s", directory->token_authority);
    for (size_t i = 0; i < anchors->count; i++) {
        const struct certificate *anchor = &anchors->items[i];
        if (!crypto_sha256_text(anchor->der, sha256, error))
            return false;
        print_field("Trusts", "%s, until %s", name_brief(&anchor->subject, name),
                    timestamp_format(anchor->not_after, end));
        print_field("", "SHA-256 %s", sha256);
    }
    return true;
}

bool directory_print(struct authority *authority, const char *issuer_name, bool is_json, struct error *error)
{
    struct acme_directory directory;
    struct chain anchors = {0};
    char url[ACME_URL_SIZE];

    acme_url(&authority->configuration, issuer_name, "directory", NULL, url);

    bool ok = acme_directories_read(authority->store, issuer_name, &directory, error) &&
              acme_anchors_read(authority->store, issuer_name, &anchors, error) &&
              (is_json ? print_directory_json : print_directory_text)(&directory, url, &anchors, error);
    chain_free(&anchors);
    return ok;
}

bool account_print(const struct authority *authority, const struct acme_account *account, bool is_json,
                   struct error *error)
{
    struct sheet sheet = {.is_json = is_json};
    char url[ACME_URL_SIZE];
    char holder[HOLDER_SIZE];
    char fingerprint[FINGERPRINT_TEXT_SIZE];

    sheet_begin(&sheet, "account", "Account");
    sheet_text(&sheet, "issuer", "Issuer", account->issuer_name);
    sheet_text(&sheet, "account", "URL",
               acme_url(&authority->configuration, account->issuer_name, "account", account->id, url));
    sheet_text(&sheet, "status", "Status", account->is_deactivated ? "deactivated" : "valid");
    sheet_text(&sheet, "holder", "Holder", acme_account_holder(account, holder));
    sheet_text(&sheet, "organization", "Organisation", account->customer.organization);
    sheet_text(&sheet, "country", "Country", account->customer.country);
    sheet_text(&sheet, "fingerprint", "Fingerprint", fingerprint_format(account->jwk.digest, fingerprint));
    sheet_time(&sheet, "created_at", "Opened", account->created_at);

    bool ok = sheet_end(&sheet, error);
    sheet_free(&sheet);
    return ok;
}

bool terms_print(struct authority *authority, const char *issuer_name, const char *holder, bool is_json,
                 struct error *error)
{
    struct sheet sheet = {.is_json = is_json};
    struct acme_terms terms = {0};
    bool ok = acme_terms_get(authority->store, issuer_name, holder, &terms, error);

    if (ok) {
        sheet_begin(&sheet, "terms", holder != NULL ? "Terms of one customer" : "Terms of all other accounts");
        sheet_text(&sheet, "issuer", "Issuer", issuer_name);
        sheet_text(&sheet, "holder", "Holder", holder);
        sheet_flag(&sheet, "constrained", "Constrained", !constraints_are_empty(&terms.constraints));
        if (!constraints_are_empty(&terms.constraints))
            show_constraints(&sheet, &terms.constraints);
        ok = sheet_end(&sheet, error);
    }
    sheet_free(&sheet);
    acme_terms_free(&terms);
    return ok;
}
