/* usage: report_fill FOLDER COUNT. Delegates that many small ranges under the issuer "carrier", whose key is clear. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ca/issue/issue.h"
#include "tnlist/base/timestamp.h"

#define FIRST_NUMBER UINT64_C(112020000000) /* packed */

enum {
    BATCH = 500,
    SPACING = 100
};

static bool issue_batch(struct authority *authority, const struct issuer *issuer, const struct public_key *key,
                        size_t first, struct error *error)
{
    static struct issuance issuances[BATCH];
    static struct tn_range ranges[BATCH];
    static struct tn_list scopes[BATCH];
    static char holders[BATCH][32];

    for (size_t i = 0; i < BATCH; i++) {
        size_t index = first + i;
        tn_t start = FIRST_NUMBER + SPACING * index;
        ranges[i] = (struct tn_range){start, start + index * 37 % SPACING};
        scopes[i] = (struct tn_list){.numbers = {&ranges[i], 1}};
        snprintf(holders[i], sizeof holders[i], "Customer %zu", index % 3 == 0 ? index / 20000 : index);
        issuances[i] = (struct issuance){.order = {.kind = KIND_SIGNER,
                                                   .key = key,
                                                   .organization = holders[i],
                                                   .country = "US",
                                                   .scope = &scopes[i],
                                                   .lifetime = (int64_t)(index % 89 + 1) * SECONDS_PER_DAY}};
    }

    bool ok = issue_all(authority, issuer, issuances, BATCH, ISSUE_FOR_REAL, time(NULL), error);
    for (size_t i = 0; i < BATCH; i++) {
        if (ok && issuances[i].refusal.reason != REASON_NONE) {
            *error = issuances[i].refusal;
            ok = false;
        }
        issuance_free(&issuances[i]);
    }
    return ok;
}

int main(int count, char **words)
{
    struct authority authority = {0};
    struct issuer issuer = {0};
    struct private_key key = {0};
    struct error error = {.message = "usage: report_fill FOLDER COUNT"};
    bool ok = count == 3 && authority_open(words[1], &authority, &error) &&
              issuer_open(&authority, "carrier", &issuer, &error) &&
              issuer_unlock(&authority, &issuer, NULL, NULL, &error) &&
              key_generate((struct key_choice){KEY_P256, 0}, &key, &error);

    for (size_t done = 0; ok && done < strtoul(words[2], NULL, 10); done += BATCH)
        ok = issue_batch(&authority, &issuer, &key.public_key, done, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    key_free(&key);
    issuer_free(&issuer);
    authority_close(&authority);
    return !ok;
}
