/* Numbers that two holders have under one issuer, found by one sort of all live ranges. */
#include <stdlib.h>
#include <string.h>

#include "ca/report/allocation.h"
#include "ca/report/checks.h"
#include "ca/store/inventory.h"
#include "tnlist/base/array.h"

static const struct report_rule rule_overlap = {CHECK_OVERLAPS, LINT_ERROR, "number-held-twice", "the CA's own policy",
                                                "An issuer delegates a number to two holders only on purpose"};
static const struct report_rule rule_shared = {CHECK_OVERLAPS, LINT_NOTICE, "number-shared", "the CA's own policy",
                                               "The log shows who allowed two holders to share a number"};

struct holdings {
    struct held_range *items;
    size_t count;
};

static bool add_holdings(struct holdings *all, const struct report_certificate *certificate, struct error *error)
{
    const struct report_issuer *issuer = certificate->parent != NULL ? certificate->parent->as_issuer : NULL;

    if (issuer == NULL || !certificate->is_live || certificate->imported)
        return true;
    for (size_t i = 0; i < certificate->scope.numbers.count; i++) {
        struct held_range *items = array_grow(all->items, all->count, sizeof *items);
        if (items == NULL)
            return fail_memory(error);
        all->items = items;
        items[all->count++] = (struct held_range){certificate->scope.numbers.ranges[i], certificate, issuer->newest};
    }
    return true;
}

static int compare_holdings(const void *one, const void *other)
{
    const struct held_range *left = one;
    const struct held_range *right = other;

    if (left->issuer != right->issuer)
        return left->issuer->certificate->id < right->issuer->certificate->id ? -1 : 1;
    if (left->range.first != right->range.first)
        return left->range.first < right->range.first ? -1 : 1;
    return (left->certificate->id > right->certificate->id) - (left->certificate->id < right->certificate->id);
}

static bool same_holder(const struct held_range *left, const struct held_range *right)
{
    return strcmp(left->certificate->holder, right->certificate->holder) == 0;
}

/* Among the ranges so far, the one that reaches furthest, and the furthest of any other holder. */
struct frontier {
    const struct held_range *furthest;
    const struct held_range *rival;
};

static const struct held_range *find_clash(const struct frontier *frontier, const struct held_range *next)
{
    const struct held_range *other =
        frontier->furthest != NULL && same_holder(frontier->furthest, next) ? frontier->rival : frontier->furthest;

    return other != NULL && other->range.last >= next->range.first ? other : NULL;
}

static void extend(struct frontier *frontier, const struct held_range *next)
{
    const struct held_range *furthest = frontier->furthest;

    if (furthest == NULL || next->range.last > furthest->range.last) {
        frontier->rival = furthest == NULL || same_holder(furthest, next) ? frontier->rival : furthest;
        frontier->furthest = next;
    } else if (!same_holder(furthest, next) &&
               (frontier->rival == NULL || next->range.last > frontier->rival->range.last)) {
        frontier->rival = next;
    }
}

/* Once for each certificate and rule, with the first range in question. */
static bool add_clash(struct report *report, const struct report_rule *rule, const struct held_range *holding,
                      const struct held_range *other, struct notes *reported, struct error *error)
{
    const struct report_certificate *certificate = holding->certificate;
    const struct note *before = notes_find(reported, certificate->serial);
    struct tn_range both = {holding->range.first,
                            holding->range.last < other->range.last ? holding->range.last : other->range.last};
    char text[TN_RANGE_TEXT_SIZE];

    return (before != NULL && before->number <= (int64_t)rule->severity) ||
           (notes_put(reported, certificate->serial, rule->severity, NULL, error) &&
            report_add(report, rule, certificate, error, "\"%s\" also holds %s under issuer %s, in certificate %s",
                       other->certificate->holder, tn_range_format(both, text), holding->issuer->row.name,
                       other->certificate->serial));
}

/* Those without leave to share have a frontier of their own, so that an allowed overlap hides no other. */
static bool sweep(struct report *report, const struct held_range *holdings, size_t count, struct error *error)
{
    struct frontier all = {0};
    struct frontier sole = {0};
    struct notes reported = {0};
    bool ok = true;

    for (const struct held_range *next = holdings; ok && next < holdings + count; next++) {
        const struct held_range *forbidden = next->certificate->shares ? NULL : find_clash(&sole, next);
        const struct held_range *other = forbidden != NULL ? forbidden : find_clash(&all, next);
        ok = other == NULL ||
             add_clash(report, forbidden != NULL ? &rule_overlap : &rule_shared, next, other, &reported, error);
        extend(&all, next);
        if (!next->certificate->shares)
            extend(&sole, next);
    }
    notes_free(&reported);
    return ok;
}

/* Those of its list, and of the inventories of its SPCs. */
static bool read_own_numbers(struct store *store, const struct tn_list *scope, struct tn_list *own, struct error *error)
{
    struct tn_range every_number = {0, INT64_MAX};
    struct spc_map inventory = {0};
    bool ok = tn_list_add_all(own, scope, error);

    for (size_t i = 0; ok && i < scope->spcs.count; i++)
        ok = inventory_read(store, scope->spcs.items[i], &(struct tn_set){&every_number, 1}, &inventory, error);
    for (size_t i = 0; ok && i < inventory.count; i++)
        ok = tn_list_add_all(own, &(struct tn_list){.numbers = inventory.entries[i].numbers}, error);
    spc_map_free(&inventory);
    return ok;
}

static bool draw_up(struct store *store, struct report_issuer *issuer, const struct held_range *holdings, size_t count,
                    struct error *error)
{
    struct tn_list own = {0};
    bool ok = !issuer->certificate->is_live || read_own_numbers(store, &issuer->certificate->scope, &own, error);

    if (ok && own.numbers.count + count > 0) {
        issuer->allocation = calloc(1, sizeof *issuer->allocation);
        ok = issuer->allocation != NULL ? allocation_make(&own.numbers, holdings, count, issuer->allocation, error)
                                        : fail_memory(error);
    }
    tn_list_free(&own);
    return ok;
}

bool check_overlaps(struct report *report, struct store *store, struct error *error)
{
    struct holdings all = {0};
    size_t end = 0;
    bool ok = true;

    for (size_t i = 0; ok && i < report->certificate_count; i++)
        ok = add_holdings(&all, report->certificates[i], error);
    if (all.count > 0)
        qsort(all.items, all.count, sizeof *all.items, compare_holdings);
    for (size_t i = 0; ok && i < report->certificate_count; i++) {
        struct report_issuer *issuer = report->certificates[i]->as_issuer;
        size_t start = end;
        if (issuer == NULL || issuer->newest != issuer)
            continue;
        while (end < all.count && all.items[end].issuer == issuer)
            end++;

        const struct held_range *holdings = end > start ? &all.items[start] : NULL;
        ok = (holdings == NULL || sweep(report, holdings, end - start, error)) &&
             (issuer->row.id == 0 || draw_up(store, issuer, holdings, end - start, error));
    }
    free(all.items);
    return ok;
}
