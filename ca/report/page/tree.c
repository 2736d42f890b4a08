/* The delegation tree: every issuer, and the first few live certificates under each. */
#include "ca/report/page/html.h"

enum {
    MOST_ISSUERS = 500,
    MOST_LEAVES = 6
};

static void write_node(const struct report_issuer *issuer, struct buffer *out)
{
    const struct report_certificate *certificate = issuer->certificate;
    char phrase[PHRASE_SIZE];

    html(out, "<li><div class=node><b>%s</b> · <bdi>%s</bdi>", issuer->row.id != 0 ? issuer->label : "Another CA",
         certificate->holder);
    if (certificate->status != STATUS_VALID)
        html(out, " <span class=\"tag error\">%s</span>", record_status_names[certificate->status]);
    else if (!certificate->is_live)
        html(out, " <span class=\"tag error\">its path is not valid</span>");
    else if (issuer->newest != issuer)
        html(out, " <span class=\"tag notice\">rolled over</span>");
    if (*certificate->summary != '\0')
        html(out, " · <code>%s</code>", certificate->summary);
    html(out, "<div class=quiet>%zu issued, %zu live · ends %s", issuer->issued_count, issuer->live_count,
         phrase_date(certificate->not_after, phrase));
    if (issuer->crl.number != 0)
        html(out, " · next CRL by %s", phrase_date(issuer->crl.next_update, phrase));
    html(out, " · <code>%s</code></div></div>\n<ul>", certificate->serial);
}

static void write_leaves(const struct report_issuer *issuer, struct buffer *out)
{
    size_t count = 0;

    for (size_t i = 0; i < issuer->issued_count; i++) {
        const struct report_certificate *leaf = issuer->issued[i];
        if (!leaf->is_live || leaf->as_issuer != NULL || ++count > MOST_LEAVES)
            continue;
        html(out, "<li class=leaf><bdi>%s</bdi> <span class=quiet>· %s", leaf->holder,
             leaf->kind == KIND_AUDIT ? "seals the audit log" : certificate_kind_names[leaf->kind]);
        if (*leaf->summary != '\0')
            html(out, " · <code>%s</code>", leaf->summary);
        html(out, "</span></li>\n");
    }
    if (count > MOST_LEAVES)
        html(out, "<li class=\"leaf quiet\">and %zu more</li>\n", count - MOST_LEAVES);
}

void html_write_tree(const struct report *report, struct buffer *out)
{
    size_t shown = report->issuer_count < MOST_ISSUERS ? report->issuer_count : MOST_ISSUERS;

    html(out, "<h2 id=tree>Delegation tree</h2>\n<ul class=tree>");
    for (size_t i = 0; i < shown; i++) {
        size_t next_depth = i + 1 < shown ? report->issuers[i + 1]->depth : 0;
        write_node(report->issuers[i], out);
        write_leaves(report->issuers[i], out);
        for (size_t depth = report->issuers[i]->depth + 1; depth > next_depth; depth--)
            html(out, "</ul></li>");
    }
    html(out, "</ul>\n");
    html_write_remainder(out, shown, report->issuer_count, "issuers");
}
