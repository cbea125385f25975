// Reads session files.
#include "rig/characterise/session.h"

#include "common/memory.h"
#include "common/text.h"
#include "protocols/shipped.h"

#include <stdint.h>
#include <string.h>

const char *const step_names[] = {"calibration", "tonometer", "pump",     "catheter",
                                  "cuff",        "arm",       "artery",   "envelope",
                                  "piezo",       "drift",     "tracking", NULL};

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
    bool rising = session->gauge_count >= 2;
    for (size_t i = 1; i < session->gauge_count; i++)
        rising &= session->gauge_mmhg[i] > session->gauge_mmhg[i - 1];
    if (!rising)
        config_fail(section, "at", "needs two or more pressures; list them in rising order");
    session->gauge_uncertainty = config_number(section, "gauge_uncertainty", 0.1, 0, 10);
    struct section tables = config_section(section, "tables");
    for (size_t i = 0; i < PRESSURE_CHANNEL_COUNT; i++)
        session->tables[i] = config_path(tables, channel_labels[i]);
}

static void read_parts(struct session *session, struct section root)
{
    struct section section = config_section(root, "tonometer");
    session->tonometer_table = config_path(section, "pressure_table");
    session->volume_table = config_path(section, "volume_table");
    session->probe_radius_mm = config_number(section, "radius_mm", NO_DEFAULT, 0.1, 100);
    session->probe_length_mm = config_number(section, "length_mm", NO_DEFAULT, 0.1, 500);

    section = config_section(root, "cuff");
    session->cuff_volume_ml = config_number(section, "volume_ml", NO_DEFAULT, 20, 2000);
    session->cuff_pump_ml_s = config_number(section, "pump_ml_s", NO_DEFAULT, 0.1, 200);
    session->most_leak_mmhg_min = config_number(section, "max_leak_mmhg_min", 6, 0, 600);
    if (!isnan(session->cuff_volume_ml + session->cuff_pump_ml_s))
        config_fail(section, "pump_ml_s",
                    "either this or volume_ml determines the other; give one");

    section = config_section(root, "artery");
    session->radius_mm = config_number(section, "radius_mm", 2.5, 1, 5);
    session->wall_mm = config_number(section, "wall_mm", 0.6, 0.3, 3);
    session->ultrasound = config_path(section, "ultrasound");
    session->silicone_m_s = config_number(section, "silicone_m_s", 1000, 300, 3000);
    session->water_m_s = config_number(section, "water_m_s", 1482, 300, 3000);

    section = config_section(root, "drift");
    session->earlier = config_path(section, "earlier");
    session->most_drift_percent = config_number(section, "max_percent", 10, 0, 1000);
}

bool session_load(struct session *session, const char *name, struct error *error)
{
    *session = (struct session){0};
    struct config *config = name ? shipped_config("rig/examples", name, error)
                                 : config_parse("the default session", "format: 1", error);
    if (!config)
        return false;
    struct section root = config_root(config);
    session->path = text_copy(config_name(root));
    session->used = settings_share(root.used);
    session->name = config_text(root, "name", "Phantom");
    config_text(root, "operator", NULL);
    session->seed = config_whole(root, "seed", 1, 0, UINT32_MAX);
    session->steps_listed = config_has(root, "steps");
    session->steps = config_choices(root, "steps", step_names, (1U << STEP_COUNT) - 1);
    if (!session->steps)
        config_fail(root, "steps",
                    "the list is empty; name a step, or remove the key to run them all");
    if (session->steps & 1U << STEP_ENVELOPE) // which judges the phantom, and that takes both
        session->steps |= 1U << STEP_TRACKING;
    read_calibration(session, config_section(root, "calibration"));
    read_parts(session, root);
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
