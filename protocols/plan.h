// A protocol file, checked and made ready to run.
#ifndef PROTOCOLS_PLAN_H
#define PROTOCOLS_PLAN_H

#include "common/config.h"
#include "common/subject.h"

enum { PLAN_MOST_SUBJECTS = 100000, PLAN_MOST_MEASUREMENTS = 300000, PLAN_MOST_HOLDS = 32 };

// A recording to play: arterial pressure, or under a virtual artery a cuff's oscillations.
struct source_file {
    const char *path; // NULL for a synthetic pulse
    const char *channel, *unit, *time_unit;
    double start_s, duration_s, rate_hz, scale, offset;
};

struct subject {
    char id[128];
    char stem[64];         // the id, made safe for a file's name
    const char *condition; // a label by which errors are grouped
    struct pulse pulse;
    struct source_file waveform, oscillations;
    struct arm arm; // its hold-down is relative to the mean pressure
    size_t line;
};

enum profile_kind { PROFILE_DEFLATE, PROFILE_STEPPED, PROFILE_INFLATE, PROFILE_HOLD };

struct cuff_profile {
    enum profile_kind kind;
    double rate_mmhg_s, step_mmhg;
    double top_mmhg, bottom_mmhg; // NaN until chosen for the whole protocol
    double holds_mmhg[PLAN_MOST_HOLDS], hold_s;
    size_t hold_count;
    double rest_s;
    bool calibration; // a hold at the top, with each motion in turn
    size_t line;
};

#define PLAN_TRACKING_MMHG 1.5      // the default limit, RMS and in SBP and DBP
#define PLAN_CUFF_RATE_PERCENT 20.0 // the default limit: 2.4 to 3.6 mmHg/s at the usual 3

struct tracking_limits {
    double rmse, sbp, dbp;
    double cuff_rate_percent; // over any 4 s of the sweep
    unsigned retries;
};

enum keep_policy { KEEP_ALL, KEEP_FAILURES, KEEP_NONE };

enum monitor_source { SOURCE_BENCH, SOURCE_COMMAND, SOURCE_MODBUS, SOURCE_OPERATOR };

// A finished monitor as the device under test.
struct monitor_plan {
    bool present;
    const char *name;
    enum monitor_source source;
    const char *start_command, *read_command, *service_command, *manometer_command, *folder;
    double wait_s; // for the cuff to start inflating
};

enum pneumatic_test {
    TEST_MANOMETER,
    TEST_LEAK,
    TEST_DEFLATION_RATE,
    TEST_EXHAUST,
    TEST_CUT_OFF,
    TEST_TIME_INFLATED,
    PNEUMATIC_TEST_COUNT
};
extern const char *const pneumatic_test_names[PNEUMATIC_TEST_COUNT + 1];

struct pneumatic_step {
    enum pneumatic_test test;
    double limit, second_limit;   // the second: manometer, per cent; deflation rate, the slowest
    double mmhg[PLAN_MOST_HOLDS]; // where to test
    size_t mmhg_count;
    double duration_s;
    size_t line;
};

struct plan {
    char *path;
    json_t *used; // the protocol with defaults filled in; the strings here live in it
    unsigned seed, repeats;
    json_t *estimators; // as estimator/host/host.h describes them
    struct subject *subjects;
    size_t subject_count;
    struct cuff_profile cuff;
    bool open_loop;
    struct tracking_limits tracking;
    unsigned recording_hz;
    enum keep_policy keep;
    unsigned channels; // wanted beside the pressures
    const char *baseline;
    struct monitor_plan monitor;
    bool virtual_artery;
    double virtual_size_mmhg; // the largest oscillation of a normal 120/80 subject
    struct pneumatic_step pneumatics[2 * PNEUMATIC_TEST_COUNT];
    size_t pneumatic_count;
};

// What the command line puts in place of the file's.
struct plan_overrides {
    bool has_seed;
    unsigned seed;
    json_t *estimators; // or NULL
    const char *baseline, *keep, *operator_name;
    bool criteria_only; // no subjects are needed
};

// Checks each estimator while its line is still known.
typedef bool estimator_checker(const json_t *estimator, struct error *error);

// `name` is a file, or a shipped protocol. Call plan_free() whatever this returns.
bool plan_load(struct plan *plan, const char *name, const struct plan_overrides *overrides,
               estimator_checker *check, struct error *error);
// Takes over `config`.
bool plan_read(struct plan *plan, struct config *config, const struct plan_overrides *overrides,
               estimator_checker *check, struct error *error);
void plan_free(struct plan *plan);
size_t plan_measurement_count(const struct plan *plan);

// An estimator's description from "[NAME=]USE". Relative paths start from `folder`.
json_t *estimator_from_spec(const char *spec, const char *folder);
// Adds the parameters in a file that `pulserig fit` wrote, where the estimator has none of its own.
bool estimator_add_parameter_file(json_t *estimator, const char *path, struct error *error);
// False if two share a name.
bool estimators_distinct(const json_t *estimators, struct error *error);

#endif
