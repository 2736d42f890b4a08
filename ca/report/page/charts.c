/* The pictures: how each issuer's numbers are handed out, and when certificates end. */
#include "ca/report/page/html.h"
#include "tnlist/base/timestamp.h"

#define SECONDS_PER_WEEK (7 * SECONDS_PER_DAY)
#define COLUMN_WIDTH 0.88
#define LEAST_SHARE 5.0 /* per cent of a column, so that one number among millions still shows */
#define TALLEST_WEEK 80.0

enum {
    MOST_CHARTS = 100,
    WEEKS = 14
};

static double percent(double part, double whole)
{
    return whole > 0 ? 100 * part / whole : 0;
}

static void write_slice(const struct slice *slice, size_t index, struct buffer *out)
{
    double shares[NAMED_HOLDERS + 1];
    double sum = 0;
    double top = 100;
    uint64_t held = 0;
    char number[TN_TEXT_SIZE];
    char phrases[2][PHRASE_SIZE];

    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        double share = percent((double)slice->held[i], (double)slice->size);
        shares[i] = share > 0 && share < LEAST_SHARE ? LEAST_SHARE : share;
        sum += shares[i];
        held += slice->held[i];
    }
    html(out, "<g><title>From %s: %s of %s handed out</title><rect class=free x=%zu width=%.2f height=100 />",
         tn_format(slice->first_number, number), phrase_count(held, phrases[0]), phrase_count(slice->size, phrases[1]),
         index, COLUMN_WIDTH);
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        double height = sum > 100 ? percent(shares[i], sum) : shares[i];
        top -= height;
        if (height > 0)
            html(out, "<rect class=h%zu x=%zu y=%.2f width=%.2f height=%.2f />", i, index, top, COLUMN_WIDTH, height);
    }
    html(out, "</g>");
}

static void write_legend(const struct allocation *allocation, struct buffer *out)
{
    size_t named = 0;
    char phrases[2][PHRASE_SIZE];

    html(out, "<ul class=legend>");
    for (; named < NAMED_HOLDERS && allocation->holders[named] != NULL; named++)
        html(out, "<li><i class=h%zu></i><bdi>%s</bdi> <b>%s</b></li>", named, allocation->holders[named],
             phrase_count(allocation->held[named], phrases[0]));
    if (allocation->held[NAMED_HOLDERS] > 0)
        html(out, "<li><i class=h%zu></i>%s <b>%s</b></li>", named,
             phrase_quantity(allocation->holder_count - named, "other holder", phrases[0]),
             phrase_count(allocation->held[NAMED_HOLDERS], phrases[1]));
    if (allocation->handed_out < allocation->total)
        html(out, "<li><i class=free></i>Not handed out <b>%s</b></li>",
             phrase_count(allocation->total - allocation->handed_out, phrases[0]));
    html(out, "</ul>");
}

static void write_allocation(const struct report_issuer *issuer, struct buffer *out)
{
    const struct allocation *allocation = issuer->allocation;
    char phrase[PHRASE_SIZE];
    char numbers[3][TN_TEXT_SIZE];

    html(out, "<figure><h3>%s <small>%s</small></h3>\n", issuer->row.name, phrase_allocation(allocation, phrase));
    html(out,
         "<svg viewBox=\"0 0 %.2f 100\" preserveAspectRatio=none role=img aria-label=\"The numbers of issuer %s\">",
         (double)allocation->slice_count - 1 + COLUMN_WIDTH, issuer->row.name);
    for (size_t i = 0; i < allocation->slice_count; i++)
        write_slice(&allocation->slices[i], i, out);
    html(out, "</svg>\n<div class=axis><code>%s</code><code>%s</code><code>%s</code></div>",
         tn_format(allocation->slices[0].first_number, numbers[0]),
         tn_format(allocation->slices[allocation->slice_count / 2].first_number, numbers[1]),
         tn_format(allocation->last_number, numbers[2]));
    write_legend(allocation, out);
    html(out, "</figure>\n");
}

void html_write_allocations(const struct report *report, struct buffer *out)
{
    size_t count = 0;

    html(out, "<h2 id=numbers>How the numbers are handed out</h2>\n<p class=quiet>An issuer's numbers run from left to "
              "right, without the gaps between its ranges. Each column is an equal share of them, filled as far as "
              "live certificates hold it. A very small holding is enlarged so that it shows.</p>\n");
    for (size_t i = 0; i < report->issuer_count; i++)
        if (report->issuers[i]->allocation != NULL && ++count <= MOST_CHARTS)
            write_allocation(report->issuers[i], out);
    if (count == 0)
        html(out, "<p>No issuer holds telephone numbers, or has handed any out.</p>\n");
    html_write_remainder(out, MOST_CHARTS, count, "issuers");
}

static void write_weeks(const struct report *report, struct buffer *out)
{
    size_t counts[WEEKS + 1] = {0};
    size_t most = 0;
    char date[PHRASE_SIZE];

    for (size_t i = 0; i < report->certificate_count; i++) {
        const struct report_certificate *certificate = report->certificates[i];
        if (!certificate->is_live || certificate->imported)
            continue;

        int64_t week = (certificate->not_after - report->at) / SECONDS_PER_WEEK;
        size_t count = ++counts[week < WEEKS ? week : WEEKS];
        most = count > most ? count : most;
    }
    html(out, "<figure><h3>Live certificates <small>by the week in which they end</small></h3>\n<div class=weeks>");
    for (size_t week = 0; week <= WEEKS; week++) {
        html(out, "<div><div class=week>");
        if (counts[week] > 0)
            html(out, "%zu<i style=\"height:max(2px,%.2f%%)\"></i>", counts[week],
                 TALLEST_WEEK * (double)counts[week] / (double)most);
        phrase_date(report->at + (int64_t)week * SECONDS_PER_WEEK, date);
        html(out, "</div>%s</div>", week < WEEKS ? date + sizeof "YYYY" : "later");
    }
    html(out, "</div></figure>\n");
}

static void write_lifetimes(const struct report *report, struct buffer *out)
{
    int64_t last = report->at;
    size_t count = 0;
    char phrases[2][PHRASE_SIZE];

    for (size_t i = 0; i < report->issuer_count; i++)
        if (report->issuers[i]->certificate->is_live && report->issuers[i]->certificate->not_after > last)
            last = report->issuers[i]->certificate->not_after;
    html(out,
         "<table><thead><tr><th>Issuer<th>Ends<th>Time left<th style=\"width:55%%\"><div class=axis><span>%s</span>"
         "<span>%s</span></div></thead>\n",
         phrase_date(report->at, phrases[0]), phrase_date(last, phrases[1]));
    for (size_t i = 0; i < report->issuer_count; i++) {
        const struct report_issuer *issuer = report->issuers[i];
        int64_t left = issuer->certificate->not_after - report->at;
        if (issuer->certificate->is_live && ++count <= MOST_CHARTS)
            html(out,
                 "<tr><td><bdi>%s</bdi><td class=whole>%s<td class=whole>%s"
                 "<td><div class=life><i class=h0 style=\"width:%.2f%%\"></i></div>\n",
                 issuer->row.id != 0 ? issuer->label : issuer->certificate->holder,
                 phrase_date(issuer->certificate->not_after, phrases[0]),
                 phrase_quantity((uint64_t)(left / SECONDS_PER_DAY), "day", phrases[1]),
                 percent((double)left, (double)(last - report->at)));
    }
    html(out, "</table>\n");
    html_write_remainder(out, MOST_CHARTS, count, "issuers");
}

void html_write_timeline(const struct report *report, struct buffer *out)
{
    html(out, "<h2 id=expiry>Expiry timeline</h2>\n");
    write_weeks(report, out);
    write_lifetimes(report, out);
}
