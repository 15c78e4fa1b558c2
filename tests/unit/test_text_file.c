#include "refusal.h"

#include <stdio.h>
#include <unistd.h>

#include "tables/text_file.h"

typedef struct {
    const char *data;
    size_t length;
} Bytes;

#define BYTES(literal) ((Bytes){literal, sizeof(literal) - 1})

static char *read_back(Bytes bytes, size_t limit, Error *error) {
    const char *directory = getenv("TMPDIR");
    char *path = string_format("%s/bdnk-test-XXXXXX", directory ? directory : "/tmp");
    int file = mkstemp(path);
    assert_int_equal(write(file, bytes.data, bytes.length), bytes.length);
    close(file);
    char *text = text_file_read(path, limit, error);
    unlink(path);
    free(path);
    return text;
}

static void reads_every_encoding(void **state) {
    (void)state;
    const Bytes files[] = {
        BYTES("x\n\xC3\xA9\n"),
        BYTES("x\r\n\xC3\xA9\r\n\x1A"),
        BYTES("x\r\xC3\xA9\r"),
        BYTES("\xEF\xBB\xBFx\n\xC3\xA9\r\n"),
        BYTES("x\n\xE9\n"),
        BYTES("\xFF\xFEx\0\r\0\n\0\xE9\0\n\0"),
        BYTES("\xFE\xFF\0x\0\n\0\xE9\0\n"),
        BYTES("x\0\n\0\xE9\0\n\0"),
        BYTES("\0x\0\n\0\xE9\0\n"),
        BYTES("\xFF\xFE\0\0x\0\0\0\n\0\0\0\xE9\0\0\0\n\0\0\0"),
    };
    for (int i = 0; i < COUNT_OF(files); i++) {
        Error error;
        char *text = read_back(files[i], 100, &error);
        assert_non_null(text);
        assert_string_equal(text, u8"x\n\u00E9\n");
        free(text);
    }
}

static void refuses_what_is_not_text(void **state) {
    (void)state;
    Error error;
    assert_refused(read_back(BYTES("x = 1\n\0\0"), 100, &error), &error, "NUL",
                   ":2: not a text file");
    assert_refused(read_back(BYTES("\xFF\xFEx\0y"), 100, &error), &error, "cut UTF-16", "damaged");
    assert_refused(read_back(BYTES("PK\3\4"), 100, &error), &error, "zip", "spreadsheet");
    assert_refused(read_back(BYTES("\x1F\x8B\x08"), 100, &error), &error, "gzip", "gunzip");
    assert_refused(read_back(BYTES("12345"), 4, &error), &error, "long", "limit of 4 bytes");
    assert_refused(text_file_read(".", 1 << 20, &error), &error, ".", "directory");
    assert_refused(text_file_read("no/such.ini", 100, &error), &error, "none", "no/such.ini: ");
}

static void random_bytes_give_tidy_text_or_a_refusal(void **state) {
    (void)state;
    static const char ALPHABET[] = "ab \r\n\r\n\xFF\xFE\xEF\xBB\xBF\xC3\x81\x1A";
    uint64_t seed = 3;
    for (int i = 0; i < 2000; i++) {
        char data[12];
        for (int k = 0; k < COUNT_OF(data); k++)
            data[k] = RANDOM_OF(&seed, ALPHABET);
        Error error = {0};
        char *text = read_back((Bytes){data, (size_t)random_below(&seed, 13)}, 12, &error);
        assert_true(text ? !strchr(text, '\r') : error.status == STATUS_BAD_INPUT);
        free(text);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_encoding),
        cmocka_unit_test(refuses_what_is_not_text),
        cmocka_unit_test(random_bytes_give_tidy_text_or_a_refusal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
