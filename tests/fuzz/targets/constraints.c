/* Claim constraints: a round trip keeps them, and they are linted, and enforced on the claims in a second part. */
#include "policy/enforce.h"
#include "policy/json/parse.h"
#include "policy/lint/lint.h"
#include "policy/rcd/claims.h"
#include "policy/rcd/judge.h"
#include "policy/x509/chain.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/objects.h"
#include "tests/fuzz/targets.h"

static void require_round_trip(const struct constraints *constraints)
{
    struct buffer der = {0};
    struct constraints again = {0};

    constraints_encode(constraints, &der);
    require(constraints_decode(buffer_bytes(&der), constraints->enhanced, &again, &error));
    require(constraints_equivalent(constraints, &again) && constraints_equivalent(&again, constraints));
    constraints_free(&again);
    buffer_free(&der);
}

/* As if a certificate that has constraints had these. */
static void lint(const struct constraints *constraints)
{
    static struct chain chain;
    struct lint_subject subject = {0};
    struct lint_findings findings = {0};

    require(chain.count > 0 || chain_load("branded.pem", &chain, &error));

    struct certificate certificate = chain.items[0];
    certificate.constraints = *constraints;
    require(lint_subject_of_certificate(&certificate, &subject, &error));
    require(lint_run(&subject, LINT_PROFILE_STIR, &findings, &error));
    lint_findings_free(&findings);
}

static void enforce(const struct constraints *constraints, struct bytes text)
{
    struct json_object *claims = NULL;
    struct strings warnings = {0};
    struct rcd_report report = {0};

    accepted(json_parse(text, &claims, &error) &&
             (!json_object_is_type(claims, json_type_object) ||
              (rcd_check_claims(claims, false, &error) && constraints_enforce(constraints, claims, &warnings, &error) &&
               rcd_judge(claims, constraints, NULL, &report, &warnings, &error))));
    rcd_report_free(&report);
    finish_warnings(&warnings);
    json_object_put(claims);
}

static bool read_as(struct bytes der, bool enhanced, struct bytes claims)
{
    struct constraints constraints = {0};
    bool ok = accepted(constraints_decode(der, enhanced, &constraints, &error));

    if (ok) {
        require(!constraints_are_empty(&constraints));
        require_round_trip(&constraints);
        lint(&constraints);
        enforce(&constraints, claims);
    }
    constraints_free(&constraints);
    return ok;
}

bool fuzz_constraints(struct bytes input)
{
    struct bytes der = exact_copy(take_part(&input));
    bool ok = read_as(der, false, input) || read_as(der, true, input);

    inspect_content(der);
    exact_free(der);
    return ok;
}
