// A protocol, checked and made ready to run. protocols/plan_file.h reads one.
#ifndef PROTOCOLS_PLAN_H
#define PROTOCOLS_PLAN_H

#include "common/estimator_spec.h"
#include "common/settings.h"
#include "common/subject.h"
#include "protocols/population.h"

enum { PLAN_MOST_SUBJECTS = 100000, PLAN_MOST_MEASUREMENTS = 300000, PLAN_MOST_HOLDS = 32 };

// A recording to play: arterial pressure, or under a virtual artery a cuff's oscillations.
struct source_file {
    const char *path; // NULL for a synthetic pulse
    const char *channel, *unit, *time_unit;
    double start_s, duration_s, rate_hz, scale, offset;
};

enum limb_site { LIMB_UPPER_ARM, LIMB_WRIST, LIMB_THIGH };

struct subject {
    char id[128];
    char stem[64];         // the id, made safe for a file's name
    const char *condition; // a label by which errors are grouped
    struct pulse pulse;
    struct source_file waveform, oscillations;
    enum limb_site limb;
    double limb_cm, pulse_volume; // NaN for the rig's own
    struct arm arm;               // its hold-down is relative to the mean pressure
    char digest[17];       // of all that is played for it; empty until its files have been read
    size_t highest_repeat; // whose pressure is highest; known with the digest
    size_t line;
};

enum profile_kind {
    PROFILE_DEFLATE,
    PROFILE_STEPPED,
    PROFILE_INFLATE,
    PROFILE_HOLD,
    PROFILE_PASSIVE
};

#define PLAN_RATE_MMHG_S 3.0     // the default, and the usual rate of a measurement
#define PLAN_LEAST_SWEEP_MMHG 40 // any less could not span a pulse
#define PLAN_WAVEFORM_S 240.0

struct cuff_profile {
    enum profile_kind kind;
    double rate_mmhg_s, step_mmhg;
    double top_mmhg, bottom_mmhg; // NaN until chosen for the whole protocol
    // Within those two, each measurement's own margins are drawn from these. NaN for none.
    struct bounds above_sbp_mmhg, below_dbp_mmhg;
    double holds_mmhg[PLAN_MOST_HOLDS], hold_s;
    size_t hold_count;
    double rest_s;
    bool calibration; // a hold at the top, with each motion in turn
    size_t line;
};

// Of its sweep or of its holds.
double cuff_profile_highest_mmhg(const struct cuff_profile *profile);
// With the top and the bottom of one measurement.
struct cuff_profile cuff_profile_for(const struct cuff_profile *profile, double sbp, double dbp,
                                     uint64_t seed);

#define PLAN_TRACKING_MMHG 1.5      // the default limit, RMS and in SBP and DBP
#define PLAN_CUFF_RATE_PERCENT 20.0 // the default limit: 2.4 to 3.6 mmHg/s at the usual 3
#define PLAN_ENVELOPE_PERCENT 15.0  // about the realistic twin's worst, on a weak envelope

struct tracking_limits {
    double rmse, sbp, dbp;
    double cuff_rate_percent; // over any 4 s of the sweep
    double envelope_percent;  // of a virtual artery, as a share of its peak
    unsigned retries;
};

enum keep_policy { KEEP_ALL, KEEP_FAILURES, KEEP_NONE };
// NULL-ended.
extern const char *const keep_policy_names[];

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

// The defaults, as commonly quoted from IEC 80601-2-30 and OIML R 149. Those that differ for
// neonates are in struct pneumatic_limits.
#define PLAN_MANOMETER_MMHG 3.0
#define PLAN_MANOMETER_PERCENT 2.0
#define PLAN_LEAK_MMHG_MIN 6.0
// Those of the deflation rate are only custom: a third either side of the usual 3 mmHg/s.
#define PLAN_SLOWEST_MMHG_S 2.0
#define PLAN_FASTEST_MMHG_S 4.0

#define PLAN_CUT_OFF_EXCESS_MMHG 5.0 // how far past its limit the over-pressure test goes

struct pneumatic_step {
    enum pneumatic_test test;
    double limit, second_limit;   // the second: manometer, per cent; deflation rate, the slowest
    double mmhg[PLAN_MOST_HOLDS]; // where to test
    size_t mmhg_count;
    double duration_s;
    size_t line;
};

struct plan {
    struct pool *pool;
    struct settings *used; // the protocol with defaults filled in. The parts live in these two
    // For the terminal: what the file says that may not do what its writer thinks. A record cannot
    // tell, since it has every default written out.
    struct texts notes;
    const char *path, *name;
    unsigned seed, repeats;
    bool people; // and not ideal subjects
    const struct population *population;
    struct arm usual_arm; // on which the twin is identified, and a monitor's pneumatics are tested
    struct estimator_specs estimators;
    struct subject *subjects;
    size_t subject_count;
    double peak_mmhg; // the highest pressure in any waveform; 0 until they have been made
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

void plan_free(struct plan *plan);
size_t plan_measurement_count(const struct plan *plan);

#endif
