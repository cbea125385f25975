// The twin and the Comedi card, each as a row of `struct driver`.
#include "rig/setup/drivers.h"

#include "common/random.h"
#include "daq/comedi/card.h"
#include "daq/twin/twin.h"
#include "rig/setup/rig.h"

// The coarsest of the supported cards', which is the USB-DUX's.
enum { COARSEST_DUTY_STEPS = 512 };

// ---- The twin ----

static struct daq *open_twin(const struct rig *rig, uint64_t seed, bool paced, struct error *error)
{
    (void)error;
    return twin_new(&rig->twin, random_derive(seed, "bench", 0), paced);
}

static struct daq *open_twin_outputs(const struct rig *rig, struct error *error)
{
    return open_twin(rig, 0, false, error);
}

static const char *twin_path(const struct rig *rig)
{
    return rig->path;
}

static unsigned twin_channels(const struct rig *rig)
{
    (void)rig;
    return TWIN_CHANNELS;
}

static bool twin_has_line(const struct rig *rig, enum line_role line)
{
    (void)rig;
    (void)line;
    return true;
}

static unsigned twin_duty_steps(const struct rig *rig)
{
    return rig->twin.motor.pwm_steps;
}

static double twin_fault_at_s(const struct rig *rig, enum fault_kind kind)
{
    return rig->twin.fault_at_s[kind];
}

static const struct attendant twin_attendant = {
    .gauge_mmhg = twin_gauge_mmhg,
    .manometer_mmhg = twin_manometer_mmhg,
    .monitor_display = twin_monitor_display,
};

const struct driver twin_driver = {
    .name = "twin",
    .simulated = true,
    .sets_arm = true,
    .attendant = &twin_attendant,
    .open = open_twin,
    .open_outputs = open_twin_outputs,
    .device_path = twin_path,
    .channels = twin_channels,
    .has_line = twin_has_line,
    .duty_steps = twin_duty_steps,
    .fault_at_s = twin_fault_at_s,
};

// ---- A card under Comedi ----

static struct daq *open_card(const struct rig *rig, uint64_t seed, bool paced, struct error *error)
{
    (void)seed;
    (void)paced;
    return card_open(&rig->card, false, error);
}

static struct daq *open_card_outputs(const struct rig *rig, struct error *error)
{
    return card_open(&rig->card, true, error);
}

static const char *card_path(const struct rig *rig)
{
    return rig->card.device;
}

static unsigned card_channels(const struct rig *rig)
{
    return rig->card.channels;
}

static bool card_has_line(const struct rig *rig, enum line_role line)
{
    return rig->card.lines[line].present;
}

static unsigned card_duty_steps(const struct rig *rig)
{
    (void)rig;
    return COARSEST_DUTY_STEPS;
}

static double card_fault_at_s(const struct rig *rig, enum fault_kind kind)
{
    (void)rig;
    (void)kind;
    return INFINITY;
}

const struct driver comedi_driver = {
    .name = "comedi",
    .powered = true,
    .fixed_scan = true,
    .open = open_card,
    .open_outputs = open_card_outputs,
    .device_path = card_path,
    .channels = card_channels,
    .has_line = card_has_line,
    .duty_steps = card_duty_steps,
    .fault_at_s = card_fault_at_s,
};
