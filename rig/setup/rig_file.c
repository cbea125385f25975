// Reads rig files.
#include "rig/setup/rig_file.h"

#include "common/memory.h"
#include "common/text.h"
#include "common/units.h"
#include "protocols/shipped.h"
#include "rig/setup/drivers.h"

// A monitor's over-pressure test passes 300 mmHg, which the usual sensor does not span.
#define MONITOR_CUFF_RANGE_MMHG 400

static void read_limits(struct limits *limits, struct section section, bool wide)
{
    limits->line_mmhg = config_number(section, "line_mmhg", 250, 60, 400);
    limits->cuff_mmhg = config_number(section, "cuff_mmhg", wide ? 330 : 270, 60, 400);
    limits->inflated_s = config_number(section, "inflated_s", wide ? 210 : 180, 5, 900);
    limits->current_a = config_number(section, "current_a", 10, 0.1, 200);
    limits->disagreement_mmhg = config_number(section, "disagreement_mmhg", 15, 2, 400);
    limits->zero_mmhg = config_number(section, "zero_mmhg", 10, 0.5, 50);
    limits->late_s = config_number(section, "late_ms", 100, 2, 60000) / 1000;
    limits->oscillation_mmhg = config_added_number(section, "oscillation_mmhg", 8, 1, 100);
}

static void read_bridge(struct bridge_settings *bridge, struct section section)
{
    bridge->max_duty = config_number(section, "max_duty", 1, 0.05, 1);
    bridge->max_brake = config_number(section, "max_brake", 0.5, 0, 1);
    bridge->slew_per_s = config_number(section, "slew_per_s", 200, 1, 2000);
    bridge->pause_ticks = config_whole(section, "reversal_pause_ms", 1, 1, 200) * TICK_HZ / 1000;
}

// The phantom's calibration stands unless the rig file has its own. A twin that mimics the
// phantom has the calibrated bench's values, and sensors that need no correction.
static void read_calibrations(struct rig *rig, struct section daq, bool mimics_phantom)
{
    struct section all = config_section(daq, "calibration");
    for (enum channel channel = 0; channel < CHANNEL_COUNT; channel++) {
        const char *label = channel_labels[channel];
        bool stored = channel < PRESSURE_CHANNEL_COUNT && rig->phantom.calibrated[channel];
        if (config_has(all, label)) {
            rig->calibrations[channel] = calibration_read(config_section(all, label));
        } else if (stored && !mimics_phantom) {
            rig->calibrations[channel] = rig->phantom.calibrations[channel];
            settings_put_same(all.used, settings_section(rig->phantom.used, "calibration"), label);
        } else {
            rig->calibrations[channel] = NO_CALIBRATION;
        }
    }
}

static void read_catheter(struct rig *rig, struct section daq)
{
    const struct phantom *phantom = &rig->phantom;
    if (!phantom->has_catheter && !config_has(daq, "catheter"))
        return;
    struct section section = config_section(daq, "catheter");
    bool placed = config_has(section, "under_cuff");
    rig->catheter_under_cuff = placed && config_flag(section, "under_cuff", false);
    if (rig->catheter_under_cuff && !(rig_channels(rig) & CHANNEL_BIT(CHANNEL_PROXIMAL)))
        config_fail(section, "under_cuff",
                    "the catheter then loses the pulse, so another sensor must show it; add a "
                    "proximal sensor under daq.channels, or pull the catheter back");
    rig->catheter_stated = config_has(section, "natural_hz") || config_has(section, "damping");
    rig->catheter_known = phantom->has_catheter || rig->catheter_stated || !placed;
    if (!rig->catheter_known)
        return;
    if (!phantom->has_catheter) {
        config_require(section, "natural_hz");
        config_require(section, "damping");
    }
    rig->catheter.natural_hz =
        config_number(section, "natural_hz", phantom->twin.catheter.natural_hz, 3, 300);
    rig->catheter.damping =
        config_number(section, "damping", phantom->twin.catheter.damping, 0.02, 3);
}

// A stored model plays to one sensor, which this rig must have and be able to trust.
static void check_stored_model(const struct rig *rig, struct section root)
{
    if (!rig->phantom.has_pump)
        return;
    enum channel sensor = rig->phantom.pump.sensor;
    if (!(rig_channels(rig) & CHANNEL_BIT(sensor)))
        config_fail(root, "phantom",
                    "it was measured with a %s sensor, which this rig lacks; add it under "
                    "daq.channels, or run 'pulserig characterize' without the phantom",
                    channel_labels[sensor]);
    if (rig->catheter_under_cuff && sensor == CHANNEL_CATHETER)
        config_fail(root, "phantom",
                    "its model plays to the catheter, which is under the cuff; run 'pulserig "
                    "characterize' without the phantom");
}

// Returns whether the twin mimics the phantom.
static bool read_twin(struct rig *rig, struct section section, enum rig_purpose purpose)
{
    bool mimics = config_flag(section, "from_phantom", false);
    if (mimics && !rig->phantom.text && purpose != RIG_TO_STOP)
        config_fail(section, "from_phantom", "this rig names no phantom; add 'phantom: FILE'");
    rig->twin = twin_defaults();
    if (mimics && rig->phantom.text)
        rig->twin = rig->phantom.twin;
    if (purpose == RIG_FOR_MONITOR)
        rig->twin.sensors.cuff_range_mmhg = MONITOR_CUFF_RANGE_MMHG;
    twin_read_settings(&rig->twin, section);
    rig->twin.monitor.fitted = purpose == RIG_FOR_MONITOR;
    rig->twin.regulated = rig_has_regulator(rig);
    return mimics;
}

static void read_phantom(struct rig *rig, struct section root, enum rig_purpose purpose)
{
    if (purpose == RIG_TO_STOP) {
        config_text(root, "phantom", NULL);
        return;
    }
    rig->phantom_path = config_path(root, "phantom");
    if (!rig->phantom_path || config_failed(root))
        return;
    struct error error;
    if (!phantom_load(&rig->phantom, rig->phantom_path, &error))
        config_fail(root, "phantom", "%s", error.text);
}

static const struct driver *read_driver(struct section daq)
{
    const struct driver *const drivers[] = {&twin_driver, &comedi_driver};
    const char *const names[] = {twin_driver.name, comedi_driver.name, NULL};
    return drivers[config_choice(daq, "driver", names, 0)];
}

bool rig_read(struct rig *rig, struct config *config, enum rig_purpose purpose, struct error *error)
{
    struct section root = config_root(config);
    *rig = (struct rig){.path = text_copy(config_name(root)), .used = settings_share(root.used)};
    rig->name = config_text(root, "name", NULL);
    read_phantom(rig, root, purpose);

    struct section daq = config_section(root, "daq");
    rig->driver = read_driver(daq);
    bool is_twin = rig->driver == &twin_driver;
    struct section bridge = config_section(daq, "bridge");
    if (rig->driver == &comedi_driver)
        card_read_settings(&rig->card, daq, bridge);
    read_bridge(&rig->bridge, bridge);
    // A real bench's limits are never widened unasked.
    read_limits(&rig->limits, config_section(daq, "limits"), is_twin && purpose == RIG_FOR_MONITOR);
    levels_read(&rig->levels, daq);
    read_catheter(rig, daq);
    check_stored_model(rig, root);
    modbus_read_settings(&rig->modbus, daq);

    // A card's file may keep its `twin`, so that one key switches between the two.
    bool mimics = false;
    if (is_twin || config_has(root, "twin"))
        mimics = read_twin(rig, config_section(root, "twin"), purpose);
    read_calibrations(rig, daq, is_twin && mimics);

    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

bool rig_load(struct rig *rig, const char *name, enum rig_purpose purpose, struct error *error)
{
    *rig = (struct rig){0};
    if (name) {
        struct config *config = shipped_config("rig/examples", name, error);
        return config && rig_read(rig, config, purpose, error);
    }
    bool sound =
        rig_read(rig, config_parse("the default twin", "format: 1", error), purpose, error);
    free(rig->path);
    rig->path = NULL;
    return sound;
}

void rig_free(struct rig *rig)
{
    phantom_free(&rig->phantom);
    settings_free(rig->used);
    free(rig->path);
    *rig = (struct rig){0};
}
