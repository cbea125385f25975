// What keeps one run from continuing another, and what does not.
#include "reports/record/identity.h"
#include "tests/reports/builder.h"
#include "tests/reports/fixtures.h"

#define ESTIMATORS "list of estimators"
#define SAME NULL

static const struct {
    const char *path, *value; // NULL takes the key out
    const char *difference;
} changes[] = {
    {"protocol.seed", "8", "seed"},

    {"protocol.estimators", "[]", ESTIMATORS},
    {"protocol.estimators.0.name", "\"yours\"", ESTIMATORS},
    {"protocol.estimators.1.name", "\"yours\"", ESTIMATORS},
    {"protocol.estimators.0.use", "\"exec:python3 yours.py\"", ESTIMATORS},
    {"protocol.estimators.0.time_limit_s", "31", ESTIMATORS},
    {"protocol.estimators.0.memory_limit_mb", "513", ESTIMATORS},
    {"protocol.estimators.0.parameters.ratio", "\"0.6\"", ESTIMATORS},
    {"protocol.estimators.0.parameters.ratio", NULL, ESTIMATORS},
    {"protocol.estimators.0.parameters.line", "[\"3\", \"2\"]", ESTIMATORS},
    {"protocol.estimators.0.parameters.line", "[\"1\", \"3\"]", ESTIMATORS},
    {"protocol.estimators.0.parameters.line", "[\"12\"]", ESTIMATORS},
    {"protocol.estimators.0.parameters", "{\"line\": [\"1\", \"2\"], \"ratio\": \"0.5\"}", SAME},
    {"protocol.estimators.0.folder", "\"/elsewhere\"", SAME},
    {"protocol.estimators.1.use", "\"/elsewhere/plugin.so\"", SAME},

    {"protocol.repeats", "3", "protocol"},
    {"protocol.criteria.error_sd", "8", "protocol"},
    {"protocol.monitor.name", "\"another\"", "protocol"},
    {"protocol.subjects.1.waveform.start_s", "5", "protocol"},
    {"protocol.a_later_key", "true", "protocol"},
    {"protocol.operator", NULL, SAME},
    {"protocol.report.number", "\"R-2\"", SAME},
    {"protocol.baseline.run", "\"/elsewhere\"", SAME},
    {"protocol.monitor.folder", "\"/elsewhere\"", SAME},
    {"protocol.subjects.1.waveform.file", "\"/elsewhere/a.csv\"", SAME},
    {"protocol.subjects.1.oscillations.file", "\"/elsewhere/b.csv\"", SAME},

    {"rig.daq.driver", "\"twin\"", "rig"},
    {"rig.twin.tissue.poisson", "0.4", "rig"},
    {"rig.twin.faults", "[{\"kind\": \"leak\"}]", SAME},
    {"rig.phantom", "\"/elsewhere/phantom.yaml\"", SAME},
    {"rig.twin.tissue.file", "\"/elsewhere/tissue.yaml\"", SAME},
    {"rig.daq.input.calibration_file", "\"/elsewhere/card.cal\"", SAME},

    {"provenance.estimators.mine.own_sha256", "[\"b3\"]", "file of an estimator"},
    {"provenance.estimators.mine.own_sha256", "[\"b2\", \"b3\"]", "file of an estimator"},
    {"provenance.estimators.monitor.own_sha256", "[\"b3\"]", "file of an estimator"},
    // The same words, shared out differently; and the same files under other names.
    {"provenance.estimators", "{\"mine\": {\"own_sha256\": [\"b2\", \"monitor\"]}}",
     "file of an estimator"},
    {"provenance.estimators", "{\"a\": {\"own_sha256\": [\"b2\"]}, \"b\": {}}",
     "file of an estimator"},
    {"provenance.estimators.mine.files.python3", "\"b3\"", SAME},
    {"provenance.estimators.mine.found", "{\"/lab/helper.py\": \"b5\"}", "file of an estimator"},
    {"provenance.estimators.mine.found", "{\"/elsewhere/helper.py\": \"b4\"}", SAME},
    {"provenance.estimators.mine.found", "{\"/usr/bin/awk\": \"b6\", \"/lab/helper.py\": \"b4\"}",
     SAME},
    {"provenance.estimators.mine.found", NULL, SAME}, // an older record has none

    {"baseline", NULL, "baseline"},
    {"protocol.baseline.regression", "3", "baseline"},
    {"baseline.errors.mine.low/1.sbp", "1.5", "baseline"},
    {"baseline.errors.mine.low/1.dbp", "1.5", "baseline"},
    {"baseline.errors.mine", "{\"high/1\": {\"sbp\": 1.0, \"dbp\": 0.5}}", "baseline"},
    {"baseline.errors", "{\"yours\": {\"low/1\": {\"sbp\": 1.0, \"dbp\": 0.5}}}", "baseline"},
    {"baseline.errors.mine.high/1", NULL, SAME}, // nor has it rows without a reading
    {"baseline.name", "\"Renamed\"", SAME},

    {"provenance.sha256.stored phantom", "\"c4\"", "stored phantom"},
    {"provenance.sha256.stored phantom", NULL, "stored phantom"},
    {"provenance.sha256.waveforms", "\"c4\"", "recorded waveform"},
    {"provenance.version", "\"0.0.9\"", "release of pulserig"},
    {"provenance.started", "\"2021-01-02T03:04:05Z\"", SAME},
    {"shard.index", "2", SAME},
};

START_TEST(each_part_counts_unless_it_is_exempt)
{
    struct record *record = fixture_load("validation");
    struct record *changed = NULL;
    ASSERT_OK(changed = fixture_load_changed(changes[_i].path, changes[_i].value, &error));
    struct identity a = identity_of(record);
    struct identity b = identity_of(changed);
    ck_assert_pstr_eq(identity_difference(&a, &b), changes[_i].difference);
    ck_assert_pstr_eq(identity_difference(&b, &a), changes[_i].difference);
    record_free(record);
    record_free(changed);
}
END_TEST

static void identify(const void *record)
{
    identity_of(record);
}

START_TEST(an_identity_leaks_nothing)
{
    struct record *record = fixture_load("validation");
    expect_no_leak(identify, record);
    record_free(record);
}
END_TEST

void add_identity_tests(Suite *suite)
{
    add_loop(suite, "verdict", each_part_counts_unless_it_is_exempt, COUNT_OF(changes));
    add_tests(suite, "verdict", (const TTest *[]){an_identity_leaks_nothing, NULL});
}
