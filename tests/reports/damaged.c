// A damaged record is refused, with a message that says where the damage is.
#include "common/memory.h"
#include "reports/record/file.h"
#include "tests/reports/fixtures.h"
#include "tests/suites.h"

static const struct {
    const char *path, *value; // NULL takes the key out
    const char *message;
} damages[] = {
    {"format", "2", "not a record of format 1; use the release that wrote it"},
    {"format", NULL, "not a record of format 1"},

    {"name", "3", "'name' under 'the top level' should be text"},
    {"simulated", "1", "'simulated' under 'the top level' should be true or false"},
    {"verdict", "\"passed\"", "'verdict' under 'the top level' should be one of the words"},
    {"planned", "1.5", "'planned' under 'the top level' should be a whole number"},
    {"planned", "-1", "should be a whole number"},
    {"planned", "1e300", "should be a whole number"},
    {"trip", "[]", "'trip' under 'the top level' should be an object"},
    {"scores", "[1]", "'scores' under 'the top level' should be an object"},
    {"protocol", "\"demo\"", "'protocol' under 'the top level' should be an object"},
    {"measurements", "{\"a\": 1}", "'measurements' under 'the top level' should be a list"},
    {"measurements", "[1]", "'each item' under 'measurements' should be an object"},
    {"warnings", "[null]", "'each item' under 'warnings' should be text"},
    {"measurements.0.reference.sbp", "\"95\"", "'sbp' under 'reference' should be a number"},
    {"exhibits.0.cycle.cuff", "[true]", "'each item' under 'cuff' should be a number"},
    {"exhibits.1.pulses.size", "[1.0]", "two lists under 'pulses' differ in length"},
    {"measurements.0.readings.mine.beats.dbp", "[61.0]", "two lists under 'mine' differ in length"},

    {"provenance", NULL, "'provenance' under 'the top level' should be an object"},
    {"planned", NULL, "'planned' under 'the top level' should be a whole number"},
    {"measurements.0.status", NULL, "'status' under 'measurements'"},
    {"measurements.1.reason", NULL, "'reason' under 'measurements' should be text"},
    {"scores.mine.checks.0.passed", NULL, "'passed' under 'checks' should be true or false"},
    {"protocol", NULL, "'control'"},
    {"protocol.criteria", NULL, "criteria"},
    {"protocol.estimators.0.use", NULL, "'use' under 'estimators' should be text"},
};

START_TEST(a_wrong_or_missing_value_is_named)
{
    struct error error;
    ck_assert_ptr_null(fixture_load_changed(damages[_i].path, damages[_i].value, &error));
    ASSERT_HAS(error.text, "results.json: ");
    ASSERT_HAS(error.text, damages[_i].message);
}
END_TEST

START_TEST(what_is_not_a_record_is_refused)
{
    struct error error;
    ck_assert_ptr_null(record_from_json(json_array(), &error));
    ASSERT_HAS(error.text, "not a record");
    ck_assert_ptr_null(record_load("tests/reports/records", &error));
    ASSERT_HAS(error.text, "there is no results.json here");
}
END_TEST

START_TEST(a_torn_line_is_not_an_entry)
{
    static const char *const lines[] = {"", "{\"step\": {\"name\": \"le", "{\"step\": {}}",
                                        "{\"seconds\": {}, \"exhibits\": []}"};
    struct pool *pool = pool_new();
    struct entry entry;
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        ck_assert_msg(!entry_parse(&entry, pool, lines[i]), "%s", lines[i]);
    pool_free(pool);
}
END_TEST

void add_damaged_record_tests(Suite *suite)
{
    add_loop(suite, "damaged record", a_wrong_or_missing_value_is_named, COUNT_OF(damages));
    add_tests(
        suite, "damaged record",
        (const TTest *[]){what_is_not_a_record_is_refused, a_torn_line_is_not_an_entry, NULL});
}
