/*
 * A folder that a web server serves, held by one writer at a time. New files wait in a private folder within it until
 * all of them are durable, and then take their places in the order in which they came. A path starts with a slash.
 */
#pragma once

#include "ca/publish/manifest.h"
#include "tnlist/base/file.h"
#include "tnlist/base/strings.h"

#define WEB_ROOT_PRIVATE_FOLDER ".stirca"

/* Start from {0}. */
struct web_root {
    const char *folder;
    char private_folder[PATH_MAX];
    char staging_folder[PATH_MAX];
    bool is_open;
    int lock;
    struct strings staged; /* the path of each waiting file, which is named by its index here */
};

/* Makes the folder if need be, waits for any other writer, and clears what one that died left. Close it in any case. */
MUST_CHECK bool web_root_open(const char *folder, struct web_root *root, struct error *error);

enum occupant {
    OCCUPANT_NONE,
    OCCUPANT_FILE,
    OCCUPANT_OTHER, /* a link, a folder or a device */
};

/* The stamp is {0} for anything but a file. */
MUST_CHECK bool web_root_look(const struct web_root *root, const char *path, enum occupant *occupant,
                              struct file_stamp *stamp, struct error *error);

/* Has the file that was looked at, with that stamp, the entry's content? */
MUST_CHECK bool web_root_holds(const struct web_root *root, const struct manifest_entry *entry,
                               const struct file_stamp *stamp, bool *holds, struct error *error);

/* `stamp` comes as that of the file to be replaced, and becomes the new file's. */
MUST_CHECK bool web_root_stage(struct web_root *root, const char *path, struct bytes content, struct file_stamp *stamp,
                               struct error *error);

/* Puts the waiting files in place, durably. Their order holds even through a power cut. */
MUST_CHECK bool web_root_commit(struct web_root *root, struct error *error);

MUST_CHECK bool web_root_remove(const struct web_root *root, const char *path, struct error *error);

/* Drops what was not committed, and lets the next writer in. */
void web_root_close(struct web_root *root);
