// A characterisation session, as its YAML file gives it.
#ifndef RIG_CHARACTERISE_SESSION_H
#define RIG_CHARACTERISE_SESSION_H

#include "common/channel.h"
#include "common/config.h"

#define SESSION_LEAK_MMHG_MIN 6.0 // the usual limit, as for a monitor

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
#define STEP_BIT(step) (1U << (step))
extern const char *const step_names[STEP_COUNT + 1];

enum { SESSION_MOST_POINTS = 12 };

struct session {
    char *path;
    struct settings *used; // the strings here live in it
    const char *name;
    unsigned seed;
    unsigned steps;     // as STEP_BIT()s
    bool steps_listed;  // if not, a step that the rig cannot do is passed over
    unsigned demanded;  // steps for which it sets a limit; those are never passed over
    unsigned described; // steps for which it has a section

    double gauge_mmhg[SESSION_MOST_POINTS], gauge_uncertainty_mmhg;
    size_t gauge_count;
    // The tables are paths, or NULL.
    const char *tables[PRESSURE_CHANNEL_COUNT];
    const char *tonometer_table, *volume_table;
    double probe_radius_mm, probe_length_mm; // of the tube that the tonometer presses
    double cuff_volume_ml, cuff_pump_ml_s, most_leak_mmhg_min; // the first two are NaN if not known
    double radius_mm, wall_mm;                                 // of the artery
    bool radius_stated, wall_stated;
    const char *ultrasound;
    double silicone_m_s, water_m_s; // the speed of sound in each
    const char *earlier;            // the path of a phantom, or NULL
    double most_drift_percent;
};

// `name` may be NULL for every step. Call session_free() whatever this returns.
bool session_load(struct session *session, const char *name, struct error *error);
void session_free(struct session *session);
bool session_has_step(const struct session *session, enum session_step step);

#endif
