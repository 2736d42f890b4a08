/*
 * Tables: number files, SPC maps and batch files. The first line has the options, between "|". The rest is the file
 * or, if it has several parts, the members of a workbook, each after a line with its name.
 */
#include "ca/cli/batch/order_table.h"
#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tnlist/codec.h"
#include "tnlist/import/import.h"

extern const struct command command_delegate;

enum option {
    OPTION_COUNTRY_CODE,
    OPTION_WHERE,
    OPTION_FIRST_COLUMN,
    OPTION_COUNT_COLUMN,
    OPTION_SHEET,
    OPTION_SEPARATOR,
    OPTION_COUNT
};

static void append_little_endian(struct buffer *out, size_t value, size_t size)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        buffer_append_byte(out, (uint8_t)value);
}

static uint32_t checksum(struct bytes content)
{
    static uint32_t table[256];
    uint32_t sum = UINT32_MAX;

    for (uint32_t i = 0; table[255] == 0; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++)
            table[i] = table[i] >> 1 ^ (table[i] % 2 == 1 ? 0xedb88320 : 0);
    }
    for (size_t i = 0; i < content.size; i++)
        sum = sum >> 8 ^ table[(uint8_t)sum ^ content.data[i]];
    return ~sum;
}

/* What a ZIP member's two headers share, from the version needed to the length of the extra field. */
static void describe_member(struct buffer *out, struct bytes name, struct bytes content)
{
    append_little_endian(out, 10, 10);
    append_little_endian(out, checksum(content), 4);
    append_little_endian(out, content.size, 4);
    append_little_endian(out, content.size, 4);
    append_little_endian(out, name.size, 4);
}

static void write_zip(struct bytes parts, struct buffer *zip)
{
    struct buffer directory = {0};
    size_t count = 0;

    for (; parts.size > 0; count++) {
        struct bytes content = take_part(&parts);
        struct bytes name = bytes_split(&content, '\n');

        buffer_append_text(&directory, "PK\x01\x02\x0a\x03");
        describe_member(&directory, name, content);
        append_little_endian(&directory, 0, 10);
        append_little_endian(&directory, zip->size, 4);
        buffer_append(&directory, name);
        buffer_append_text(zip, "PK\x03\x04");
        describe_member(zip, name, content);
        buffer_append(zip, name);
        buffer_append(zip, content);
    }

    size_t start = zip->size;
    buffer_append(zip, buffer_bytes(&directory));
    buffer_append_text(zip, "PK\x05\x06");
    append_little_endian(zip, 0, 4);
    append_little_endian(zip, count, 2);
    append_little_endian(zip, count, 2);
    append_little_endian(zip, directory.size, 4);
    append_little_endian(zip, start, 6);
    buffer_free(&directory);
}

static bool import(const char *path, const struct import_options *options)
{
    struct source source;
    struct tn_list list = {0};
    struct tn_list again = {0};
    struct import_report report = {0};
    struct buffer der = {0};
    bool ok = accepted(source_open(&source, path, &error) && tn_list_import(&source, options, &list, &report, &error));

    require(!ok || (tn_list_encode(&list, &der, &error) && tn_list_decode(buffer_bytes(&der), &again, &error) &&
                    tn_list_equal(&list, &again)));
    finish_warnings(&report.warnings);
    buffer_free(&der);
    tn_list_free(&list);
    tn_list_free(&again);
    source_close(&source);
    return ok;
}

static bool read_numbers(const char *path, struct bytes line)
{
    struct strings words = {0};
    struct strings conditions = {0};
    const char *given[OPTION_COUNT];

    for (size_t i = 0; i < OPTION_COUNT; i++) {
        require(strings_add(&words, bytes_split(&line, '|'), &error));
        given[i] = words.items[i][0] != '\0' ? words.items[i] : NULL;
    }
    require(given[OPTION_WHERE] == NULL || strings_add(&conditions, bytes_of(given[OPTION_WHERE]), &error));

    struct import_options options = {
        .table = {.sheet = given[OPTION_SHEET], .separator = words.items[OPTION_SEPARATOR][0]},
        .columns = {[ROLE_FIRST] = given[OPTION_FIRST_COLUMN], [ROLE_SIZE] = given[OPTION_COUNT_COLUMN]},
        .conditions = &conditions};
    bool ok = (given[OPTION_COUNTRY_CODE] == NULL ||
               accepted(dialling_choose(given[OPTION_COUNTRY_CODE], NULL, &options.dialling, &error))) &&
              import(path, &options);
    strings_free(&conditions);
    strings_free(&words);
    return ok;
}

static bool read_spc_map(const char *path)
{
    struct spc_map map = {0};
    bool ok = accepted(spc_map_load(path, &map, &error));

    spc_map_free(&map);
    return ok;
}

/* Rows become command lines, which are not run. */
static bool read_orders(const char *path)
{
    struct arguments arguments = {0};
    struct order_table table = {0};
    char batch[] = "--batch=input";

    require(arguments_parse(&command_delegate, (char *const[]){batch, NULL}, &arguments, &error));

    bool ok = accepted(order_table_read(&arguments, path, &table, &error));
    for (size_t i = 0; ok && i < table.count; i++) {
        struct arguments row = {0};
        accepted(order_table_arguments(&table, &table.rows[i], &row, &error));
        arguments_free(&row);
    }
    finish_warnings(&table.warnings);
    order_table_free(&table);
    arguments_free(&arguments);
    return ok;
}

bool fuzz_inventory(struct bytes input)
{
    struct bytes options = bytes_split(&input, '\n');
    struct bytes rest = input;
    struct buffer zip = {0};

    if (take_part(&rest).size < input.size)
        write_zip(input, &zip);

    const char *path = scratch_file("input", zip.size > 0 ? buffer_bytes(&zip) : input);
    buffer_free(&zip);
    if (bytes_is(options, "map"))
        return read_spc_map(path);
    return bytes_is(options, "batch") ? read_orders(path) : read_numbers(path, options);
}
