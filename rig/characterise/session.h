// A characterisation session, as its YAML file gives it.
#ifndef RIG_CHARACTERISE_SESSION_H
#define RIG_CHARACTERISE_SESSION_H

#include "common/channel.h"
#include "common/config.h"

enum session_step {
    STEP_CALIBRATION,
    STEP_TONOMETER,
    STEP_PUMP,
    STEP_CATHETER,
    STEP_CUFF,
    STEP_ARM,
    STEP_ARTERY,
    STEP_ENVELOPE,
    STEP_PIEZO,
    STEP_DRIFT,
    STEP_TRACKING,
    STEP_COUNT
};
extern const char *const step_names[STEP_COUNT + 1];

enum { SESSION_MOST_POINTS = 12 };

struct session {
    char *path;
    struct settings *used; // the strings here live in it
    const char *name;
    unsigned seed;
    unsigned steps;    // as bits
    bool steps_listed; // if not, a step that the rig cannot do is passed over

    double gauge_mmhg[SESSION_MOST_POINTS], gauge_uncertainty;
    size_t gauge_count;
    const char *tables[PRESSURE_CHANNEL_COUNT];
    const char *tonometer_table, *volume_table;
    double probe_radius_mm, probe_length_mm;
    double cuff_volume_ml, cuff_pump_ml_s, most_leak_mmhg_min; // the first two are NaN if not known
    double radius_mm, wall_mm;                                 // of the artery
    const char *ultrasound;
    double silicone_m_s, water_m_s;
    const char *earlier;
    double most_drift_percent;
};

// `name` may be NULL for every step. Call session_free() whatever this returns.
bool session_load(struct session *session, const char *name, struct error *error);
void session_free(struct session *session);

#endif
