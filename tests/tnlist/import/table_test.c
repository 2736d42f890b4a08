#include "tests/support/test.h"

#include "tnlist/base/file.h"
#include "tnlist/import/import.h"

static struct buffer seen;

static const char *file_with(struct bytes content)
{
    const char *path = scratch_path("table");

    assert_ok(file_write(path, content, FILE_PUBLIC, &error));
    return path;
}

static bool record(void *context, const struct table_row *row, struct error *unused)
{
    (void)context;
    (void)unused;
    buffer_printf(&seen, "%" PRIu64 "%s", row->line, row->encoding_is_assumed ? "?" : "");
    for (size_t i = 0; i < row->count; i++)
        buffer_printf(&seen, "[%.*s]", BYTES_FORMAT(row->cells[i]));
    return true;
}

static bool read_rows(struct bytes content)
{
    buffer_truncate(&seen, 0);
    return table_read(file_with(content), &(struct table_options){0}, record, NULL, &error);
}

START_TEST(gives_rows_with_their_lines)
{
    static const char *const cases[][2] = {
        {"a,b\r\n\r\n , \rc,,d,,\n", "1[a][b]4[c][][d]"},
        {"a;\"b;\n\"\"c\"\"\"\nd;e, f", "1[a][b;\n\"c\"]3[d][e, f]"},
        {"sep=|\na|b,c\nd,e", "2[a][b,c]3[d,e]"},
        {"\ta\t=\"01\"\n\x1a", "1[][a][=\"01\"]"},
        {"caf\xc3\xa9\ncaf\xe9 \x80", "1[café]2?[café €]"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_ok(read_rows(bytes_of(cases[i][0])));
        assert_text(buffer_text(&seen), cases[i][1]);
    }
}

START_TEST(a_stray_quotation_mark_swallows_no_rows)
{
    assert_fails(read_rows(bytes_of("1,a\n2,\"b\n3,c\n")), REASON_INPUT_INVALID, "line 2: a quotation mark");
    assert_fails(read_rows(bytes_of("1,\"a\n2,\"b\"\n")), REASON_INPUT_INVALID, "line 1: a quotation mark");
}

START_TEST(damaged_text_is_refused_with_its_line)
{
    assert_fails(read_rows(from_hex("fffe 3100 0a00 00d8 3200")), REASON_INPUT_INVALID,
                 "line 2: it is not valid UTF-16");
    assert_fails(read_rows(from_hex("fffe 3100 0a00 32")), REASON_INPUT_INVALID, "line 2: it is not valid UTF-16");
    assert_fails(read_rows(from_hex("3131 0a 3200 32")), REASON_INPUT_INVALID, "line 2: it has a NUL");
}

/* Each offset puts another byte of the row at the end of a piece of the file. */
START_TEST(characters_and_line_ends_may_straddle_reads)
{
    for (int offset = 0; offset < 5; offset++) {
        struct buffer content = {0};
        struct buffer expected = {0};
        buffer_printf(&content, "\xef\xbb\xbf%*s", offset, "");
        for (int line = 1; line <= 30000; line++) {
            buffer_append_text(&content, "€\r\n");
            buffer_printf(&expected, "%d[€]", line);
        }
        assert_ok(read_rows(buffer_bytes(&content)));
        assert_that(bytes_equal(buffer_bytes(&seen), buffer_bytes(&expected)));
        buffer_free(&expected);
        buffer_free(&content);
    }
}

START_TEST(loads_an_spc_map)
{
    static const char *const tables[] = {
        "spc,first,last\n123A,12025550150,12025550199\n0042,13125550100,\n123A,12025550100,12025550149\n",
        "123A;12025550100;12025550199\r\n0042;13125550100\r\n",
        "Start\tCount\tOCN\n+1 202 555 0100\t100\t123A\n13125550100\t1\t'0042\n",
    };
    char text[TN_SET_TEXT_SIZE];

    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        struct spc_map map = {0};
        assert_ok(spc_map_load(file_with(bytes_of(tables[i])), &map, &error));
        assert_that(map.count == 2 && spc_map_find(&map, "42") == NULL);
        assert_text(tn_set_describe(spc_map_find(&map, "123A"), text), "12025550100..12025550199");
        assert_text(tn_set_describe(spc_map_find(&map, "0042"), text), "13125550100");
        spc_map_free(&map);
    }
}

START_TEST(refuses_an_spc_map_with_gaps)
{
    static const char *const cases[][2] = {
        {"first,last\n12025550100,12025550199\n", "line 1: the header has no spc"},
        {"spc,first,last\n,12025550100,12025550199\n", "line 2: \"\" is not a service provider code"},
        {"spc,first,last\n1,12025550100\n123A,,\n", "line 3: the range lacks its first"},
        {"spc,first,last\n", "has no numbers"},
    };

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct spc_map map = {0};
        assert_fails(spc_map_load(file_with(bytes_of(cases[i][0])), &map, &error), REASON_INPUT_INVALID, cases[i][1]);
        spc_map_free(&map);
    }
}

TEST_SUITE("tables", gives_rows_with_their_lines, a_stray_quotation_mark_swallows_no_rows,
           damaged_text_is_refused_with_its_line, characters_and_line_ends_may_straddle_reads, loads_an_spc_map,
           refuses_an_spc_map_with_gaps)
