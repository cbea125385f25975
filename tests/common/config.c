// The checked YAML reader.
#include "common/config.h"
#include "common/encoding.h"

#include "common/memory.h"
#include "common/text.h"
#include "tests/suites.h"

static bool read_sample(const char *text, struct settings **used, struct error *error)
{
    struct config *config = config_parse("a.yaml", text, error);
    if (!config)
        return false;
    struct section root = config_root(config), cuff = config_section(root, "cuff");
    config_require(root, "sbp");
    config_number(root, "sbp", NO_DEFAULT, 10, 300);
    config_whole(root, "repeats", 3, 1, 9);
    config_text(root, "name", "unnamed");
    config_number(cuff, "rate_mmhg_s", 3, 1, 10);
    config_choice(cuff, "profile", (const char *const[]){"deflate", "hold", NULL}, 0);
    *used = settings_share(root.used);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

static const char *const refusals[][2] = {
    {"format: 1\nsbpp: 120", "a.yaml:2: sbpp: unknown key; did you mean 'sbp'?"},
    {"format: 1\nsbp: 120\ncuff:\n  rate: 3",
     "a.yaml:4: rate: unknown key; did you mean 'rate_mmhg_s'?"},
    {"format: 1\nsbp: 120\nzzzzzz: 1", "use one of: format, cuff, sbp, repeats, name"},
    {"format: 1\nsbp: 120\nsbp: 121", "a.yaml:3: sbp: repeated key, first given on line 2"},
    {"format: 1\nsbp: 400", "a.yaml:2: sbp: 400 is out of range; give a value from 10 to 300"},
    {"format: 1\nsbp: 120,5", "is not a number"},
    {"format: 1\nsbp: .nan", "is not a number"},
    {"format: 1\nsbp: [1, 2]", "expected a single value"},
    {"format: 1\nsbp: 120\nrepeats: 2.5", "a.yaml:3: repeats: 2.5 has a fraction"},
    {"format: 1\nsbp: 120\ncuff: 3", "a.yaml:3: cuff: expected keys and values"},
    {"format: 1\nsbp: 120\ncuff: {profile: up}", "use one of: deflate, hold"},
    {"format: 1", "a.yaml:1: sbp: this key is required"},
    {"sbp: 120", "start the file with 'format: 1'"},
    {"format: 2\nsbp: 120", "install a later release"},
    {"format: 1\ncuff:\n\tprofile: hold", "a.yaml:3:"},
    {"format: 1\nsbp: 120\n---\nformat: 1", "a second document"},
    {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[1", "limit of 32 levels"},
    {"", "start the file with"},
};

START_TEST(names_the_line_and_the_remedy)
{
    struct settings *used = NULL;
    struct error error;
    ck_assert(!read_sample(refusals[_i][0], &used, &error));
    ASSERT_HAS(error.text, refusals[_i][1]);
    settings_free(used);
}
END_TEST

START_TEST(what_was_used_reads_back_the_same)
{
    struct settings *used = NULL, *again = NULL;
    ASSERT_OK(read_sample(
        "format: 1\nsbp: 120.125\nname: \"a: <b> #c \u00e9\"\ncuff: {<<: {profile: hold}}", &used,
        &error));
    char *text = settings_format(used);
    ASSERT_HAS(text, "cuff:\n  rate_mmhg_s: 3\n  profile: hold\n");
    ASSERT_HAS(text, "sbp: 120.125\n");
    ASSERT_OK(read_sample(text, &again, &error));
    char *text_again = settings_format(again);
    ck_assert_str_eq(text, text_again);
    free(text_again);
    free(text);
    settings_free(used);
    settings_free(again);
}
END_TEST

START_TEST(decodes_what_windows_saves)
{
    static const struct {
        const char *bytes;
        size_t size;
    } saved[] = {{"\xef\xbb\xbf\xc3\xa9\r\nb\r", 9},
                 {"\xff\xfe\xe9\0\r\0\n\0b\0\n\0", 12},
                 {"\xfe\xff\0\xe9\0\n\0b\0\n", 10},
                 {"\xe9\rb\n\x1a", 5}};
    for (size_t i = 0; i < COUNT_OF(saved); i++) {
        struct error error;
        char *text =
            encoding_decode(memcpy(memory_new(saved[i].size + 1, 1), saved[i].bytes, saved[i].size),
                            saved[i].size, NULL, &error);
        ck_assert_str_eq(text, "\u00e9\nb\n");
        free(text);
    }
}
END_TEST

START_TEST(one_stray_byte_garbles_nothing_else)
{
    static const char mixed[] = "\xc3\xbc\xc2\xa0\x80";
    struct error error;
    char *text = encoding_decode(text_copy(mixed), strlen(mixed), NULL, &error);
    ck_assert_str_eq(text, "\u00fc \u20ac");
    free(text);
}
END_TEST

START_TEST(words_in_another_code_page_are_noticed)
{
    static const char saved[] = "a: gr\xf6\xdf\x65\r\n"                  // Windows-1252
                                "b: \xed\x95\x9c # \xc7\xd1\xb1\xdb\r\n" // UTF-8, and a comment
                                "c: \xc7\xd1\xb1\xdb\r\n";               // CP949
    ck_assert_uint_eq(encoding_foreign_line(saved, strlen(saved)), 3);
}
END_TEST

START_TEST(stored_text_is_always_utf8)
{
    char text[6];
    text_store(text, sizeof text, "\ud55c\uae00"); // two characters of three bytes
    ck_assert_str_eq(text, "\ud55c");
    text_store(text, sizeof text, "a\xff\xc0\x80z");
    ck_assert_str_eq(text, "a???z");
}
END_TEST

void add_config_tests(Suite *suite)
{
    add_loop(suite, "config refusals", names_the_line_and_the_remedy, COUNT_OF(refusals));
    add_tests(suite, "config",
              (const TTest *[]){what_was_used_reads_back_the_same, decodes_what_windows_saves,
                                one_stray_byte_garbles_nothing_else,
                                words_in_another_code_page_are_noticed, stored_text_is_always_utf8,
                                NULL});
}
