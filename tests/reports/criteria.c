// What a protocol may say under `criteria`.
#include "common/text.h"
#include "reports/score/criteria_keys.h"
#include "tests/reports/builder.h"

static bool is_accepted(const char *key, double value)
{
    struct error error;
    char *criteria = text_printf("reference: invasive, %s: %.10g", key, value);
    struct record *record = record_try_asking(criteria, &error);
    free(criteria);
    if (!record) {
        ASSERT_HAS(error.text, key);
        return false;
    }
    record_free(record);
    return true;
}

static const struct {
    const char *key;
    double highest, lowest;
} ranges[] = {
    {"mean_error", 100},
    {"error_sd", 100},
    {"subject_sd", 100},
    {"refusals_percent", 100},
    {"repeatability_sd", 100},
    {"waveform_r", 1},
    {"sbp_span", 300},
    {"dbp_span", 300},
    {"exclusions_percent", 100},
    {"reference_uncertainty", 100},
    {"calibration_days", 36500, .lowest = 1},
    {"map_mean_error", 100},
    {"map_error_sd", 100},
    {"pulse_error_percent", 100},
};

START_TEST(each_number_has_a_range)
{
    ck_assert(!is_accepted(ranges[_i].key, ranges[_i].lowest - 0.01));
    ck_assert(is_accepted(ranges[_i].key, ranges[_i].lowest));
    ck_assert(is_accepted(ranges[_i].key, ranges[_i].highest));
    ck_assert(!is_accepted(ranges[_i].key, ranges[_i].highest + 0.01));
}
END_TEST

static const struct {
    const char *criteria, *message;
} mistakes[] = {
    {"subject_sd: table", "give a number, iso-81060-2 or none"},
    {"bhs: D", "bhs"},
    {"esh_ip: A", "esh_ip"},
    {"reference: catheter", "reference"},
    {"sbp_span: 20", "sbp_span"}, // it belongs to the invasive route
    {"eror_sd: 8", "eror_sd"},
};

START_TEST(a_mistake_is_refused)
{
    struct error error;
    ck_assert_ptr_null(record_try_asking(mistakes[_i].criteria, &error));
    ASSERT_HAS(error.text, mistakes[_i].message);
}
END_TEST

// A key more or less would keep an earlier run from being resumed.
START_TEST(the_defaults_are_written_out_as_format_1_has_them)
{
    struct record *record = record_asking("");
    char *text = settings_format(record->protocol.settings);
    ck_assert_str_eq(text, "format: 1\n"
                           "criteria:\n"
                           "  reference: mean\n"
                           "  mean_error: 5\n"
                           "  error_sd: 8\n"
                           "  subject_sd: iso-81060-2\n"
                           "  refusals_percent: 0\n"
                           "  bhs: none\n"
                           "  ieee_1708: none\n"
                           "  esh_ip: false\n"
                           "  iso_81060_3: false\n"
                           "  require_design: false\n");
    free(text);
    record_free(record);
}
END_TEST

// With nothing to give readings, such a protocol is refused.
static const struct {
    const char *criteria;
    bool asks;
} requests[] = {
    {"", false},
    {"reference: mean, require_design: false, mean_error: 5, esh_ip: false",
     false}, // as written out
    {"exclusions_percent: 50, reference_uncertainty: 3", false},
    {"mean_error: 5", true},
    {"error_sd: 8, reference: mean", true},
    {"subject_sd: iso-81060-2, require_design: false", true},
    {"reference: mean, require_design: false, mean_error: 4", true},
    {"reference: mean, require_design: false, error_sd: 7", true},
    {"reference: mean, require_design: false, subject_sd: none", true},
    {"reference: invasive, require_design: false, subject_sd: iso-81060-2", true},
    {"require_design: true", true},
    {"refusals_percent: 0.5", true},
    {"bhs: C", true},
    {"pulse_error_percent: 5", true},
};

START_TEST(criteria_ask_something_of_readings_unless_they_are_the_defaults)
{
    char *text = text_printf("format: 1\ncriteria: {%s}\n", requests[_i].criteria);
    struct config *config = NULL;
    ASSERT_OK(config = config_parse("protocol.yaml", text, &error));
    ck_assert(criteria_check(config_section(config_root(config), "criteria")) == requests[_i].asks);
    config_free(config);
    free(text);
}
END_TEST

START_TEST(nothing_is_left_of_earlier_criteria)
{
    struct record *record = record_asking("");
    struct criteria criteria = {.span_mmhg = {20, 12}};
    ASSERT_OK(criteria_from_protocol(&criteria, record->protocol.settings, "test", &error));
    ck_assert_double_eq(criteria.span_mmhg[QUANTITY_SBP], 0);
    record_free(record);
}
END_TEST

static void expect_refusal(const struct settings *protocol, const char *message)
{
    struct criteria criteria;
    struct error error;
    ck_assert(!criteria_from_protocol(&criteria, protocol, "results.json", &error));
    ck_assert(text_starts(error.text, "results.json: "));
    ASSERT_HAS(error.text, message);
}

START_TEST(a_stored_protocol_must_have_criteria_that_this_release_knows)
{
    struct settings *protocol = settings_new();
    expect_refusal(protocol, "criteria");
    struct settings *section = settings_section(protocol, "criteria");
    settings_put_flag(section, "later_standard", true);
    expect_refusal(protocol, "later_standard");
    for (int depth = 0; depth < 100; depth++)
        section = settings_section(section, "deeper");
    expect_refusal(protocol, "nest");
    settings_free(protocol);
}
END_TEST

void add_criteria_tests(Suite *suite)
{
    add_loop(suite, "scoring", each_number_has_a_range, COUNT_OF(ranges));
    add_loop(suite, "scoring", a_mistake_is_refused, COUNT_OF(mistakes));
    add_loop(suite, "scoring", criteria_ask_something_of_readings_unless_they_are_the_defaults,
             COUNT_OF(requests));
    add_tests(suite, "scoring",
              (const TTest *[]){the_defaults_are_written_out_as_format_1_has_them,
                                nothing_is_left_of_earlier_criteria,
                                a_stored_protocol_must_have_criteria_that_this_release_knows,
                                NULL});
}
