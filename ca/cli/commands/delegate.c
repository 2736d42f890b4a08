#include "ca/cli/batch/batch.h"
#include "ca/cli/issue/issuing.h"

static const struct flag flag_batch = {"batch", "FILE", FLAG_OPTIONAL,
                                       "Issue a certificate for each row of this table (CSV, TSV or .xlsx)"};

static bool run(const struct arguments *arguments, struct error *error)
{
    const char *table = argument_value(arguments, &flag_batch);

    return table != NULL ? delegate_batch(arguments, table, error) : issue_from_request(arguments, true, error);
}

const struct command command_delegate = {
    .name = "delegate",
    .topic = TOPIC_ISSUING,
    .summary = "Delegate numbers, and a vetted brand, to a customer",
    .description =
        "Like issue, from an issuer that has a TN list (RFC 9060). A refusal lists the numbers that fall "
        "outside it.\n"
        "--rcd checks a brand file, downloads its logo and jCard (or reads them from --resource), and pins the "
        "brand and its digests in the certificate, so that the holder can sign no other.\n"
        "A --batch table has columns named after these flags, such as holder, csr, tn, tn_file, out, rcd, crn and "
        "lifetime. A blank cell takes the flag's value, and paths start at the table's folder. Running it again issues "
        "only what is missing.",
    .example = "stirca delegate --dir ca --issuer carrier --csr bank.csr --tn 12025550100..12025550149 \\\n"
               "    --rcd brand.json --crn \"Fraud alert\" --must-exclude attest --by-reference --out bank.pem",
    .flags = FLAGS(REQUEST_ISSUING_FLAGS, &flag_batch),
    .run = run,
};
