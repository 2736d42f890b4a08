#include "tests/support/test.h"

#include <sys/stat.h>
#include <unistd.h>

#include "tnlist/base/file.h"

static void expect_content(const char *path, const char *expected)
{
    struct buffer content = {0};

    assert_ok(file_read_text(path, 100, &content, &error));
    assert_text(buffer_text(&content), expected);
    buffer_free(&content);
}

static mode_t mode_of(const char *path)
{
    struct stat status;

    assert_that(stat(path, &status) == 0);
    return status.st_mode & ACCESSPERMS;
}

START_TEST(a_reader_sees_the_old_content_until_the_commit)
{
    const char *path = scratch_path("list");
    struct staged_file file;

    assert_ok(file_write(path, bytes_of("old"), FILE_PUBLIC, &error));
    for (int commits = 0; commits <= 1; commits++) {
        assert_ok(file_begin(&file, path, FILE_PUBLIC, &error) && file_append(&file, bytes_of("new"), &error));
        expect_content(path, "old");
        assert_ok(!commits || file_commit(&file, &error));
        file_end(&file);
        assert_that(!file_exists(file.temporary));
    }
    expect_content(path, "new");
}

START_TEST(replacing_keeps_the_mode_and_a_link)
{
    const char *path = scratch_path("target");
    const char *link = scratch_path("link");

    assert_ok(file_write(path, bytes_of("old"), FILE_PUBLIC, &error));
    assert_that(chmod(path, 0640) == 0 && symlink(path, link) == 0);
    assert_ok(file_write(link, bytes_of("new"), FILE_PUBLIC, &error));
    expect_content(path, "new");
    assert_that(mode_of(path) == 0640);
}

START_TEST(a_secret_is_private_and_replaces_nothing_even_in_a_race)
{
    const char *path = scratch_path("key");
    struct staged_file late;

    assert_ok(file_begin(&late, path, FILE_SECRET, &error));
    assert_ok(file_write(path, bytes_of("first"), FILE_SECRET, &error));
    assert_fails(file_commit(&late, &error), REASON_FILE_ERROR, "File exists");
    file_end(&late);
    assert_fails(file_write(path, bytes_of("second"), FILE_SECRET, &error), REASON_FILE_ERROR, "never overwritten");
    assert_fails(file_write("-", bytes_of("second"), FILE_SECRET, &error), REASON_FILE_ERROR, "a file of its own");
    expect_content(path, "first");
    assert_that(mode_of(path) == 0600);
}

START_TEST(keys_and_databases_are_never_overwritten)
{
    const struct bytes contents[] = {bytes_of("-----BEGIN EC PRIVATE KEY-----"), from_hex("3003020101"),
                                     from_hex("300430000400"), bytes_of("SQLite format 3")};
    const char *path = scratch_path("precious");

    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        assert_ok(file_write(path, contents[i], FILE_SECRET_REPLACING, &error));
        assert_fails(file_check_writable(path, &error), REASON_FILE_ERROR, "never overwritten");
    }
}

START_TEST(failures_name_the_file_and_the_cause)
{
    const char *path = scratch_path("text");
    struct buffer content = {0};

    assert_fails(file_read(path, 4, &content, &error), REASON_FILE_ERROR, "text: No such file");
    assert_fails(file_check_writable(scratch_path("absent/file"), &error), REASON_FILE_ERROR, "file: No such file");
    assert_ok(file_write(path, from_hex("feff 0061 00e9"), FILE_PUBLIC, &error));
    expect_content(path, "a\xc3\xa9");
    assert_fails(file_read(path, 5, &content, &error), REASON_INPUT_INVALID, "limit of 5 bytes");
    assert_fails(file_read("/dev/zero", 1024, &content, &error), REASON_INPUT_INVALID, "limit of 1 KiB");
    buffer_free(&content);
}

TEST_SUITE("files", a_reader_sees_the_old_content_until_the_commit, replacing_keeps_the_mode_and_a_link,
           a_secret_is_private_and_replaces_nothing_even_in_a_race, keys_and_databases_are_never_overwritten,
           failures_name_the_file_and_the_cause)
