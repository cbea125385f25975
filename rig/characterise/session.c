// Reads session files.
#include "rig/characterise/session.h"

#include "common/memory.h"
#include "common/text.h"
#include "protocols/shipped.h"

#include <stdint.h>
#include <string.h>

#define USUAL_DRIFT_PERCENT 10.0
#define STEPS_WITH_KEYS                                                                            \
    (STEP_BIT(STEP_CALIBRATION) | STEP_BIT(STEP_TONOMETER) | STEP_BIT(STEP_CUFF) |                 \
     STEP_BIT(STEP_ARTERY) | STEP_BIT(STEP_DRIFT))

const char *const step_names[] = {"calibration", "tonometer", "pump",     "catheter",
                                  "cuff",        "arm",       "artery",   "envelope",
                                  "piezo",       "drift",     "tracking", NULL};

static bool is_rising(const double *values, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (!(values[i] > values[i - 1]))
            return false;
    return true;
}

static void read_steps(struct session *session, struct section root)
{
    unsigned every_step = STEP_BIT(STEP_COUNT) - 1;
    session->steps_listed = config_has(root, "steps");
    session->steps = config_choices(root, "steps", step_names, every_step);
    if (!session->steps)
        config_fail(root, "steps",
                    "the list is empty; name a step, or remove the key to run them all");
    for (enum session_step step = 0; step < STEP_COUNT; step++)
        if ((STEP_BIT(step) & STEPS_WITH_KEYS) && config_has(root, step_names[step]))
            session->described |= STEP_BIT(step);
    // The envelope step judges the phantom, and a fit phantom must track pulses too.
    if (session_has_step(session, STEP_ENVELOPE))
        session->steps |= STEP_BIT(STEP_TRACKING);
}

static void read_calibration(struct session *session, struct section section)
{
    static const double usual[] = {50, 100, 150, 200};
    session->gauge_count =
        config_numbers(section, "at", session->gauge_mmhg, SESSION_MOST_POINTS, 20, 330);
    if (!config_has(section, "at")) {
        memcpy(session->gauge_mmhg, usual, sizeof usual);
        session->gauge_count = COUNT_OF(usual);
        settings_put_numbers(section.used, "at", usual, COUNT_OF(usual));
    }
    if (session->gauge_count < 2 || !is_rising(session->gauge_mmhg, session->gauge_count))
        config_fail(section, "at", "needs two or more pressures; list them in rising order");
    session->gauge_uncertainty_mmhg = config_number(section, "gauge_uncertainty", 0.1, 0, 10);
    struct section tables = config_section(section, "tables");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        session->tables[i] = config_path(tables, channel_labels[i]);
}

static void read_tonometer(struct session *session, struct section section)
{
    session->tonometer_table = config_path(section, "pressure_table");
    session->volume_table = config_path(section, "volume_table");
    session->probe_radius_mm = config_number(section, "radius_mm", NO_DEFAULT, 0.1, 100);
    session->probe_length_mm = config_number(section, "length_mm", NO_DEFAULT, 0.1, 500);
}

static void read_cuff(struct session *session, struct section section)
{
    session->cuff_volume_ml = config_number(section, "volume_ml", NO_DEFAULT, 20, 2000);
    session->cuff_pump_ml_s = config_number(section, "pump_ml_s", NO_DEFAULT, 0.1, 200);
    session->most_leak_mmhg_min =
        config_number(section, "max_leak_mmhg_min", SESSION_LEAK_MMHG_MIN, 0, 600);
    if (!isnan(session->cuff_volume_ml) && !isnan(session->cuff_pump_ml_s))
        config_fail(section, "pump_ml_s",
                    "either this or volume_ml determines the other; give one");
}

static void read_artery(struct session *session, struct section section)
{
    session->radius_mm = config_number(section, "radius_mm", 2.5, 1, 5);
    session->wall_mm = config_number(section, "wall_mm", 0.6, 0.3, 3);
    session->radius_stated = config_has(section, "radius_mm");
    session->wall_stated = config_has(section, "wall_mm");
    session->ultrasound = config_path(section, "ultrasound");
    session->silicone_m_s = config_number(section, "silicone_m_s", 1000, 300, 3000);
    session->water_m_s = config_number(section, "water_m_s", 1482, 300, 3000);
}

static void read_drift(struct session *session, struct section section)
{
    session->earlier = config_path(section, "earlier");
    session->most_drift_percent =
        config_number(section, "max_percent", USUAL_DRIFT_PERCENT, 0, 1000);
}

// A limit that the session sets must be judged. Drift powers nothing, so it is simply added.
static void demand_steps(struct session *session, struct section root)
{
    if (session->earlier || session->most_drift_percent < USUAL_DRIFT_PERCENT) {
        session->steps |= STEP_BIT(STEP_DRIFT);
        session->demanded |= STEP_BIT(STEP_DRIFT);
    }
    if (session->most_leak_mmhg_min >= SESSION_LEAK_MMHG_MIN)
        return;
    session->demanded |= STEP_BIT(STEP_CUFF);
    if (!session_has_step(session, STEP_CUFF))
        config_fail(
            root, "steps",
            "only the cuff step judges cuff.max_leak_mmhg_min; add it, or remove the limit");
}

static struct config *open_config(const char *name, struct error *error)
{
    if (name)
        return shipped_config("rig/examples", name, error);
    return config_parse("the default session", "format: 1", error);
}

bool session_load(struct session *session, const char *name, struct error *error)
{
    *session = (struct session){0};
    struct config *config = open_config(name, error);
    if (!config)
        return false;
    struct section root = config_root(config);
    session->path = text_copy(config_name(root));
    session->used = settings_share(root.used);
    session->name = config_text(root, "name", "Phantom");
    config_text(root, "operator", NULL); // the record reads it from `used`
    session->seed = config_whole(root, "seed", 1, 0, UINT32_MAX);
    read_steps(session, root);
    read_calibration(session, config_section(root, "calibration"));
    read_tonometer(session, config_section(root, "tonometer"));
    read_cuff(session, config_section(root, "cuff"));
    read_artery(session, config_section(root, "artery"));
    read_drift(session, config_section(root, "drift"));
    demand_steps(session, root);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

void session_free(struct session *session)
{
    settings_free(session->used);
    free(session->path);
    *session = (struct session){0};
}

bool session_has_step(const struct session *session, enum session_step step)
{
    return (session->steps & STEP_BIT(step)) != 0;
}
