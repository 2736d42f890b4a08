#include "tnlist/base/notes.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare(const void *left, const void *right)
{
    return strcmp(((const struct note *)left)->key, ((const struct note *)right)->key);
}

struct note *notes_find(const struct notes *notes, const char *key)
{
    struct note *const *found = tfind(&(struct note){.key = key}, &notes->root, compare);

    return found != NULL ? *found : NULL;
}

/* The key is kept behind the note, in the same allocation. */
static struct note *add(struct notes *notes, const char *key)
{
    size_t size = strlen(key) + 1;
    struct note *note = malloc(sizeof *note + size);

    if (note == NULL)
        return NULL;
    *note = (struct note){.key = memcpy(note + 1, key, size)};
    if (tsearch(note, &notes->root, compare) == NULL) {
        free(note);
        return NULL;
    }
    notes->count++;
    return note;
}

bool notes_put(struct notes *notes, const char *key, int64_t number, const char *text, struct error *error)
{
    struct note *note = notes_find(notes, key);

    if (note == NULL && (note = add(notes, key)) == NULL)
        return fail_memory(error);
    note->number = number;
    if (text == NULL)
        return true;
    free(note->text);
    note->text = strdup(text);
    return note->text != NULL || fail_memory(error);
}

void notes_remove(struct notes *notes, const char *key)
{
    struct note *note = notes_find(notes, key);

    if (note == NULL)
        return;
    tdelete(note, &notes->root, compare);
    notes->count--;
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

bool notes_each(const struct notes *notes, note_visitor *visit, void *context, struct error *error)
{
    struct walk walk = {visit, context, error, true};

    twalk_r(notes->root, step, &walk);
    return walk.ok;
}

static void note_free(void *note)
{
    free(((struct note *)note)->text);
    free(note);
}

void notes_free(struct notes *notes)
{
    tdestroy(notes->root, note_free);
    *notes = (struct notes){0};
}
