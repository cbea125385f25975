// Every key of results.json and of the journal is loaded, and is saved again as it was.
#include "reports/record/file.h"
#include "common/estimator_keys.h"
#include "common/json.h"
#include "tests/reports/builder.h"
#include "tests/reports/fixtures.h"

// Names the deepest key that differs. A count must stay a whole number.
static void expect_same(const char *name, json_t *saved, json_t *expected)
{
    if (json_equal(saved, expected))
        return;
    ck_assert_msg(saved, "'%s' was not saved", name);
    const char *key;
    json_t *value;
    json_object_foreach (expected, key, value)
        expect_same(key, json_object_get(saved, key), value);
    json_object_foreach (saved, key, value)
        ck_assert_msg(json_object_get(expected, key), "'%s' has gained '%s'", name, key);
    for (size_t i = 0; i < json_array_size(expected); i++)
        expect_same(name, json_array_get(saved, i), json_array_get(expected, i));
    ck_abort_msg("'%s' was saved differently", name);
}

// Takes over `text`.
static void expect_text(char *text, json_t *expected)
{
    json_t *saved = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    expect_same("the top level", saved, expected);
    json_decref(saved);
    free(text);
}

static const char *const kinds[] = {
    [RECORD_VALIDATION] = "validation",
    [RECORD_PAIRS] = "pairs",
    [RECORD_CHARACTERISATION] = "characterisation",
    [RECORD_TISSUE] = "tissue",
};

START_TEST(each_kind_of_record_is_saved_as_it_was_loaded)
{
    struct record *record = fixture_load(kinds[_i]);
    ck_assert_int_eq(record->kind, _i);
    char *folder = NULL;
    ASSERT_OK(folder = folder_make_temporary(&error));
    ASSERT_OK(record_save(record, folder, &error));
    char *path = path_join(folder, "results.json");
    char *text = NULL;
    ASSERT_OK(text = file_read_text(path, MEBIBYTE, &error));
    folder_remove(folder);

    json_t *expected = fixture_json(kinds[_i]);
    expect_text(text, expected);
    json_decref(expected);
    free(path);
    free(folder);
    record_free(record);
}
END_TEST

START_TEST(journal_entries_are_saved_as_they_were_loaded)
{
    json_t *journal = fixture_json("journal");
    struct pool *pool = pool_new();
    struct entry entries[2];
    for (size_t i = 0; i < COUNT_OF(entries); i++) {
        char *line = json_dumps(json_array_get(journal, i), 0);
        ck_assert(entry_parse(&entries[i], pool, line));
        expect_text(entry_format(&entries[i]), json_array_get(journal, i));
        free(line);
    }
    ck_assert(entries[0].step->index == 1 && !entries[0].measurement);
    ck_assert(entries[1].measurement->index == 4 && !entries[1].step);
    ck_assert_str_eq(entries[1].times[1].name, "b");
    ASSERT_NEAR(entries[1].times[1].seconds, 0.5);
    pool_free(pool);
    json_decref(journal);
}
END_TEST

// These are never saved, so only this shows that their keys are right.
START_TEST(the_facts_of_the_protocol_and_the_rig_are_loaded)
{
    struct record *record = fixture_load("validation");
    const struct protocol_facts *protocol = &record->protocol;
    ck_assert_pstr_eq(protocol->operator_name, "A. Person");
    ck_assert_pstr_eq(named_texts_find(&protocol->device, "maker"), "Acme");
    ck_assert_pstr_eq(protocol->control, "closed-loop");
    ck_assert_pstr_eq(protocol->monitor, "monitor");
    ASSERT_NEAR(protocol->seed, 7);
    ASSERT_NEAR(protocol->criteria.error_sd_mmhg, 6);
    ASSERT_NEAR(protocol->most_tracking_rmse_mmhg, 1.5);
    ASSERT_NEAR(protocol->most_tracking_error_mmhg[QUANTITY_DBP], 1.7);
    ASSERT_NEAR(protocol->most_regression_mmhg, 2.5);
    ck_assert_uint_eq(protocol->most_rig_failures, 3);
    ck_assert_pstr_eq(protocol->baseline_run, "/lab/earlier");
    ck_assert_pstr_eq(protocol->report.number, "R-1");
    ck_assert_pstr_eq(protocol->report.laboratory, "A laboratory");
    ck_assert_uint_eq(protocol->report.instruments.count, 1);
    const struct cuff_facts *cuff = &protocol->cuff;
    ck_assert_pstr_eq(cuff->profile, "stepped");
    ck_assert(cuff->rate_mmhg_s == 3 && cuff->top_mmhg == 180 && cuff->bottom_mmhg == 40);
    ck_assert(cuff->step_mmhg == 8 && cuff->holds_mmhg.count == 2 && cuff->hold_s == 12);
    ASSERT_NEAR(protocol->virtual_size_mmhg, 2.5);
    ck_assert_pstr_eq(record->rig.artery_law, "linear");
    ASSERT_NEAR(record->rig.twin_gain_error_percent, 1.5);
    ck_assert(record->rig.catheter_under_cuff);
    ck_assert_pstr_eq(record->rig.calibrations[CHANNEL_CUFF].date, "2019-12-31");
    ASSERT_NEAR(record->rig.calibrations[CHANNEL_CUFF].uncertainty_mmhg, 0.3);
    ASSERT_NEAR(record->rig.calibrations[CHANNEL_CUFF].slope, 1.01);
    ck_assert_double_nan(record->rig.calibrations[CHANNEL_CATHETER].uncertainty_mmhg);
    record_free(record);
}
END_TEST

START_TEST(estimators_are_put_back_as_they_were_got)
{
    struct record *record = fixture_load("validation");
    const struct estimator_specs *specs = &record->protocol.estimators;
    ck_assert_uint_eq(specs->count, 2);
    ASSERT_NEAR(specs->items[0].time_limit_s, 30);
    ck_assert_str_eq(named_values_find(&specs->items[0].parameters, "line")->list.items[1], "2");

    json_t *json = fixture_json("validation");
    json_t *expected = json_object_get(json_object_get(json, "protocol"), "estimators");
    expect_text(estimator_spec_format(&specs->items[0]), json_array_get(expected, 0));
    struct settings *protocol = settings_new();
    estimator_specs_put(protocol, specs);
    expect_same("estimators", json_object_get(json_of_settings(protocol), "estimators"), expected);
    settings_free(protocol);
    json_decref(json);
    record_free(record);
}
END_TEST

// Two keys that had changed places would still be saved as they were loaded.
START_TEST(a_measurement_has_each_value_in_its_member)
{
    struct record *record = fixture_load("validation");
    const struct measurement *measurement = &record->measurements[0];
    ck_assert_int_eq(measurement->status, STATUS_OK);
    ck_assert_int_eq(record->measurements[1].status, STATUS_RIG_FAILURE);
    ck_assert_double_nan(record->measurements[1].reference.mmhg[QUANTITY_SBP]);
    ASSERT_NEAR(measurement->reference.mmhg[QUANTITY_DBP], 58);
    ASSERT_NEAR(measurement->reference.sd_mmhg[QUANTITY_SBP], 0.4);
    ASSERT_NEAR(measurement->reference.span_mmhg[QUANTITY_DBP], 1.2);
    ASSERT_NEAR(measurement->sensors.offsets_mmhg[CHANNEL_CUFF], -1.2);
    ASSERT_NEAR(measurement->sweep.to_s, 71);
    ASSERT_NEAR(measurement->holds[0].mean_mmhg, 140.5);
    const struct estimate *mine = measurement_estimate(measurement, "mine");
    ASSERT_NEAR(mine->reading.mmhg[QUANTITY_SBP], 96.5);
    ASSERT_NEAR(mine->match->correlation[LIMB_FALLING], 0.82);
    ASSERT_NEAR(mine->match->reference_beats_mmhg[QUANTITY_DBP].items[1], 58.5);
    ASSERT_NEAR(measurement_estimate(measurement, "monitor")->corrected_from[0].mmhg[QUANTITY_SBP],
                89);
    record_free(record);
}
END_TEST

START_TEST(so_do_the_scores_and_the_rest)
{
    struct record *record = fixture_load("validation");
    ck_assert_int_eq(record->judgement.verdict, VERDICT_ERROR);
    const struct score *score = &record->judgement.scores[0];
    const struct agreement *sbp = &score->quantities[QUANTITY_SBP].agreement;
    ck_assert(sbp->within[1] == 7 && sbp->bhs == GRADE_C && sbp->ieee_1708 == GRADE_A);
    ASSERT_NEAR(sbp->replicate_sd, 1.7);
    ASSERT_NEAR(sbp->lower.high, -1.4);
    ck_assert_str_eq(score->quantities[QUANTITY_SBP].groups[BY_RATE].items[0].label, "under 60");
    ck_assert(!score->exclusions[0].refused && score->exclusions[1].refused);
    ASSERT_NEAR(score->baseline->regressions[0].was_mmhg, 0.5);
    ASSERT_NEAR(record->stop.trip->limit, 250);
    ASSERT_NEAR(record->timing.wake.p99_us, 52);
    ASSERT_NEAR(record->worst_cases.items[1].target_mmhg.items[0], 58.5);
    ck_assert(record->planned_measurements == 6 && record->shard.count == 2);
    record_free(record);

    record = fixture_load("characterisation");
    ck_assert_int_eq(record->fitness, FITNESS_FIT);
    ck_assert_pstr_eq(record->steps[0].values[1].word, "exponential");
    const struct chart *chart = &record->steps[0].charts[0];
    ck_assert(chart->series[2].style == SERIES_DASHED && chart->rules[0].axis == ALONG_Y);
    record_free(record);
}
END_TEST

START_TEST(the_subjects_files_and_the_monitors_command_are_loaded)
{
    struct record *record = fixture_load("validation");
    const struct protocol_facts *protocol = &record->protocol;
    ck_assert_uint_eq(protocol->subject_count, 2);
    ck_assert_pstr_eq(protocol->subjects[0].id, "low");
    ck_assert_pstr_eq(protocol->subjects[0].file, "/lab/c.csv");
    ck_assert_pstr_eq(protocol->subjects[0].channel, "ABP");
    ck_assert_pstr_eq(protocol->subjects[1].file, "/lab/b.csv");
    ck_assert_pstr_eq(protocol->read_command, "ask");
    record_free(record);
}
END_TEST

void add_record_file_tests(Suite *suite)
{
    add_loop(suite, "record", each_kind_of_record_is_saved_as_it_was_loaded, COUNT_OF(kinds));
    add_tests(suite, "record",
              (const TTest *[]){journal_entries_are_saved_as_they_were_loaded,
                                the_facts_of_the_protocol_and_the_rig_are_loaded,
                                estimators_are_put_back_as_they_were_got,
                                a_measurement_has_each_value_in_its_member,
                                so_do_the_scores_and_the_rest,
                                the_subjects_files_and_the_monitors_command_are_loaded, NULL});
}
