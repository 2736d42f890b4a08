#include "ca/audit/table.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare(const void *left, const void *right)
{
    return strcmp(((const struct note *)left)->key, ((const struct note *)right)->key);
}

struct note *table_find(const struct table *table, const char *key)
{
    struct note *const *found = tfind(&(struct note){.key = key}, &table->root, compare);

    return found != NULL ? *found : NULL;
}

/* The key is kept behind the note, in the same allocation. */
static struct note *add(struct table *table, const char *key)
{
    size_t size = strlen(key) + 1;
    struct note *note = malloc(sizeof *note + size);

    if (note == NULL)
        return NULL;
    *note = (struct note){.key = memcpy(note + 1, key, size)};
    if (tsearch(note, &table->root, compare) == NULL) {
        free(note);
        return NULL;
    }
    table->count++;
    return note;
}

bool table_put(struct table *table, const char *key, int64_t number, const char *text, struct error *error)
{
    struct note *note = table_find(table, key);

    if (note == NULL && (note = add(table, key)) == NULL)
        return fail_memory(error);
    note->number = number;
    if (text == NULL)
        return true;
    free(note->text);
    note->text = strdup(text);
    return note->text != NULL || fail_memory(error);
}

void table_remove(struct table *table, const char *key)
{
    struct note *note = table_find(table, key);

    if (note == NULL)
        return;
    tdelete(note, &table->root, compare);
    table->count--;
    free(note->text);
    free(note);
}

struct walk {
    note_visitor *visit;
    void *context;
    struct error *error;
    bool ok;
};

static void step(const void *node, VISIT order, void *context)
{
    struct walk *walk = context;

    if (walk->ok && (order == postorder || order == leaf))
        walk->ok = walk->visit(walk->context, *(struct note *const *)node, walk->error);
}

bool table_each(const struct table *table, note_visitor *visit, void *context, struct error *error)
{
    struct walk walk = {visit, context, error, true};

    twalk_r(table->root, step, &walk);
    return walk.ok;
}

static void note_free(void *note)
{
    free(((struct note *)note)->text);
    free(note);
}

void table_free(struct table *table)
{
    tdestroy(table->root, note_free);
    *table = (struct table){0};
}
