#include <inttypes.h>
#include <time.h>

#include "ca/cli/flags/ca.h"
#include "ca/cli/flags/store.h"
#include "ca/cli/output.h"
#include "policy/json/write.h"

static bool report(const char *folder, const struct migration *migration, bool as_json, struct error *error)
{
    struct buffer json = {0};

    print_warnings(&migration->warnings);
    if (as_json) {
        json_begin_object(&json, NULL);
        json_write_text(&json, "dir", folder);
        json_write_text(&json, "store", migration->database.url);
        json_write_boolean(&json, "moved", !migration->was_there);
        json_write_integer(&json, "sequence", migration->log.sequence);
        json_write_strings(&json, "warnings", &migration->warnings);
        json_end_object(&json);
        return print_json(&json, error);
    }
    if (migration->was_there) {
        print_line("The CA in %s is at %s already.", folder, migration->database.url);
        return true;
    }
    print_line("Moved the CA in %s to %s, up to audit entry %" PRId64 ". Every row was compared.", folder,
               migration->database.url, migration->log.sequence);
    print_line("Restart any `stirca serve`. " STORE_FILE " is out of use; delete it once you have a new backup.");
    return true;
}

static bool run(const struct arguments *arguments, struct error *error)
{
    struct migration migration = {0};
    const char *folder;
    bool ok =
        folder_from_arguments(arguments, &folder, error) && migration_from_arguments(arguments, &migration, error) &&
        (argument_given(arguments, &flag_store) ||
         fail(error, REASON_USAGE, "store migrate needs the database: give --store URL")) &&
        migrate_authority(folder, &migration, time(NULL), error) && report(folder, &migration, arguments->json, error);

    migration_free(&migration);
    return ok;
}

const struct command command_store_migrate = {
    .name = "store migrate",
    .topic = TOPIC_OPERATING,
    .summary = "Move a CA from SQLite to PostgreSQL",
    .description =
        "It copies every table in one transaction, compares the copy row by row, puts the old store out of use, and "
        "then names the database in stirca.conf. Writers wait meanwhile, and a running server must be restarted "
        "afterwards. If it is interrupted, run it again.\n"
        "A password in the URL is moved to keys/database.password. PGPASSWORD and ~/.pgpass work too.",
    .example = "stirca store migrate --dir ca --store postgresql://stirca@db.example.com/stirca",
    .flags = FLAGS(&flag_dir, &flag_store),
    .run = run,
};
