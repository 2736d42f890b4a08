/* A re-check of a whole CA at one moment, as plain structs. formats.h writes it out. */
#pragma once

#include "ca/authority/issuer.h"
#include "ca/store/crls.h"
#include "ca/store/log.h"
#include "tnlist/base/notes.h"

enum report_check {
    CHECK_LOG,
    CHECK_LINT,
    CHECK_ENCOMPASSING,
    CHECK_OVERLAPS,
    CHECK_EXPIRY,
    CHECK_CRLS,
    CHECK_RCD,
    CHECK_COUNT
};

struct check_description {
    const char *name;
    const char *title;
    const char *question;
};

extern const struct check_description report_checks[CHECK_COUNT];

/* A notice gives a note: worth knowing, and no part of the verdict. The texts are static. */
struct report_rule {
    enum report_check check;
    enum lint_severity severity;
    const char *name;
    const char *citation;
    const char *requirement;
};

/* A finding, which is an error or a warning, or else a note. */
struct remark {
    struct report_rule rule;
    const struct report_certificate *certificate; /* or NULL */
    char *message;
};

struct report_certificate {
    int64_t id;
    char serial[SERIAL_TEXT_SIZE];
    enum certificate_kind kind;
    enum record_status status;
    bool imported;
    bool is_live;        /* it and every certificate above it are valid */
    bool is_revoked;     /* at any time */
    bool shares;         /* the log allows its numbers to overlap */
    bool is_scope_known; /* false for a list that another CA serves */
    int64_t not_before;
    int64_t not_after;
    char *holder;
    char *summary;                   /* of its scope */
    struct tn_list scope;            /* kept if it is live, or a CA */
    struct certificate *parsed;      /* kept for a CA */
    struct report_issuer *as_issuer; /* if it is an issuer's own, or imported */
    struct report_certificate *parent;
    struct report_certificate *renews;
    struct report_certificate *heir; /* the newest that is live among itself and its renewals */
};

enum {
    NAMED_HOLDERS = 6,
    MOST_SLICES = 100
};

/* An issuer's numbers in ascending order, cut into equal slices. Index NAMED_HOLDERS stands for all other holders. */
struct allocation {
    bool is_bounded; /* by numbers of its own; otherwise the total is just what was handed out */
    uint64_t total;
    uint64_t handed_out;
    size_t holder_count;
    const char *holders[NAMED_HOLDERS]; /* those with the most numbers */
    uint64_t held[NAMED_HOLDERS + 1];
    tn_t last_number;
    size_t slice_count;
    struct slice {
        tn_t first_number;
        uint64_t size;
        uint64_t held[NAMED_HOLDERS + 1];
    } slices[MOST_SLICES];
};

/* A node of the delegation tree: one generation of an issuer, or another CA above one. */
struct report_issuer {
    struct issuer_row row; /* {0} for another CA */
    char label[ISSUER_LABEL_SIZE];
    const struct report_certificate *certificate;
    struct report_issuer *newest; /* generation of the same name */
    size_t depth;
    struct report_certificate **issued; /* oldest first */
    size_t issued_count;
    size_t live_count;
    struct crl_row crl;
    struct allocation *allocation; /* for all generations, with the newest; NULL without numbers */
};

/* Start from {0}. */
struct report {
    int64_t at;
    char url[SETTING_SIZE];
    const char *organization;
    enum lint_profile profile;

    struct report_certificate **certificates; /* those that existed then, oldest first */
    size_t certificate_count;
    size_t status_counts[STATUS_COUNT]; /* of our own */
    struct notes serials;               /* of our own, with their places */
    struct report_issuer **issuers;     /* each before those below it */
    size_t issuer_count;

    struct remark *remarks; /* the gravest first, and those of one rule together */
    size_t remark_count;
    size_t tally[CHECK_COUNT][LINT_SEVERITY_COUNT];
    bool is_skipped[CHECK_COUNT];

    struct log_head log_head; /* the last entry that passed */
    int64_t sealed_sequence;
    int64_t sealed_at;
};

struct report_options {
    int64_t at;
    const struct chain *anchors; /* for the log */
    struct log_head earlier;
    struct fetcher *fetcher; /* NULL leaves logos and jCards unchecked */
};

/* Fails only if the job could not be done. It needs no key, and changes nothing. The caller frees the report always. */
MUST_CHECK bool report_make(struct authority *authority, const struct report_options *options, struct report *report,
                            struct error *error);

/* Of one severity, over all checks. */
size_t report_count(const struct report *report, enum lint_severity severity);

/* Errors and warnings. */
size_t report_finding_count(const struct report *report);

/* The label of the issuer that signed it, or "". */
const char *report_issuer_of(const struct report_certificate *certificate);

void report_free(struct report *report);
