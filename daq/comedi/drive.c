// A PWM subdevice, an NI counter, or an analogue output, as the source of the bridge's duty.
#include "daq/comedi/drive.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/units.h"

enum {
    PWM_BRIDGE_CHANNELS = 4, // outputs 4 to 7 carry the directions of 0 to 3
    PWM_STATUS_TICKS = 20,   // between looks at whether it still runs
    COUNTER_TICK_NS = 50,    // NI's first time base, of 20 MHz
    COUNTER_LEAST_TICKS = 2, // the shortest high or low time that the counter can make
};
enum { COUNTER_VALUE, COUNTER_LOW_TICKS, COUNTER_HIGH_TICKS }; // the counter's channels
enum { FIRST_GATE, SECOND_GATE };

bool drive_carries_sign(const struct drive_wiring *wiring)
{
    return wiring->kind == DRIVE_PWM || (wiring->kind == DRIVE_ANALOG && wiring->bipolar);
}

// data[0] is the instruction; its arguments, or room for its answer, follow.
static bool configure(const struct drive *drive, lsampl_t *data, unsigned count)
{
    comedi_insn instruction = {.insn = INSN_CONFIG,
                               .n = count,
                               .subdev = drive->wiring.line.subdevice,
                               .chanspec = CR_PACK(drive->wiring.line.channel, 0U, 0U)};
    instruction.data = data;
    return comedi_do_insn(drive->device, &instruction) >= 0;
}

// A plain write would clear the direction.
static bool pwm_set(const struct drive *drive, unsigned steps, bool reversed)
{
    lsampl_t set_bridge[] = {INSN_CONFIG_PWM_SET_H_BRIDGE, steps, reversed};
    return configure(drive, set_bridge, COUNT_OF(set_bridge));
}

// The period is sent to the card only on arming, and arming zeroes every duty.
static bool pwm_start(const struct drive *drive)
{
    lsampl_t period_ns = (lsampl_t)ceil(NS_PER_S / drive->wiring.frequency_hz);
    lsampl_t disarm[] = {INSN_CONFIG_DISARM};
    lsampl_t set_period[] = {INSN_CONFIG_PWM_SET_PERIOD, period_ns};
    lsampl_t arm[] = {INSN_CONFIG_ARM, 0};
    if (!configure(drive, disarm, COUNT_OF(disarm)))
        return false;
    if (!configure(drive, set_period, COUNT_OF(set_period)))
        return false;
    if (!configure(drive, arm, COUNT_OF(arm)))
        return false;
    return pwm_set(drive, 0, false);
}

// A USB error stops the PWM without a word.
static bool pwm_is_running(const struct drive *drive)
{
    lsampl_t status[] = {INSN_CONFIG_GET_PWM_STATUS, 0};
    if (!configure(drive, status, COUNT_OF(status)))
        return false;
    return status[1] != 0;
}

static bool counter_load(const struct drive *drive, unsigned which, unsigned ticks)
{
    return comedi_data_write(drive->device, drive->wiring.line.subdevice, which, 0, 0, ticks) >= 0;
}

static bool counter_reset(const struct drive *drive)
{
    return comedi_reset(drive->device, drive->wiring.line.subdevice) >= 0;
}

// It counts down. At each zero it toggles its output, and loads the high and the low time in turn.
static bool counter_prepare(const struct drive *drive)
{
    const unsigned mode = NI_GPCT_OUTPUT_TC_TOGGLE_BITS | NI_GPCT_LOADING_ON_TC_BIT |
                          NI_GPCT_RELOAD_SOURCE_SWITCHING_BITS |
                          NI_GPCT_COUNTING_DIRECTION_DOWN_BITS | NI_GPCT_LOAD_B_SELECT_BIT;
    const unsigned no_gate = NI_GPCT_DISABLED_GATE_SELECT | CR_EDGE;
    unsigned subdevice = drive->wiring.line.subdevice;
    if (!counter_reset(drive))
        return false;
    if (comedi_set_gate_source(drive->device, subdevice, 0, FIRST_GATE, no_gate) < 0)
        return false;
    // This one may fail: E-series boards have no second gate.
    comedi_set_gate_source(drive->device, subdevice, 0, SECOND_GATE, no_gate);
    if (comedi_set_counter_mode(drive->device, subdevice, 0, mode) < 0)
        return false;
    return comedi_set_clock_source(drive->device, subdevice, 0, NI_GPCT_TIMEBASE_1_CLOCK_SRC_BITS,
                                   COUNTER_TICK_NS) >= 0;
}

static bool counter_load_times(const struct drive *drive, unsigned high_ticks)
{
    if (!counter_load(drive, COUNTER_LOW_TICKS, drive->steps - high_ticks))
        return false;
    return counter_load(drive, COUNTER_HIGH_TICKS, high_ticks);
}

static bool counter_start(const struct drive *drive, unsigned high_ticks)
{
    if (!counter_prepare(drive))
        return false;
    if (!counter_load(drive, COUNTER_VALUE, drive->steps - high_ticks)) // it begins low
        return false;
    if (!counter_load_times(drive, high_ticks))
        return false;
    return comedi_arm(drive->device, drive->wiring.line.subdevice, NI_GPCT_ARM_IMMEDIATE) >= 0;
}

// A running counter always toggles, so 0 % is a reset, and 100 % keeps the shortest low time.
static bool counter_set(struct drive *drive, unsigned high_ticks)
{
    if (high_ticks < COUNTER_LEAST_TICKS) {
        if (!drive->running)
            return true;
        drive->running = false;
        return counter_reset(drive);
    }
    high_ticks = (unsigned)smaller(high_ticks, drive->steps - COUNTER_LEAST_TICKS);
    if (drive->running)
        return counter_load_times(drive, high_ticks);
    drive->running = true;
    return counter_start(drive, high_ticks);
}

static bool counter_route(const struct drive *drive)
{
    const struct line_wiring *pin = &drive->wiring.route;
    unsigned source = NI_PFI_OUTPUT_GOUT0 + drive->wiring.counter;
    if (comedi_set_routing(drive->device, pin->subdevice, pin->channel, source) < 0)
        return false;
    return comedi_dio_config(drive->device, pin->subdevice, pin->channel, COMEDI_OUTPUT) >= 0;
}

static bool open_analog(struct drive *drive, const comedi_calibration_t *calibration,
                        struct error *error)
{
    const struct line_wiring *line = &drive->wiring.line;
    if (!line_open(&drive->analog, drive->device, line, calibration, error))
        return false;
    const comedi_range *range =
        comedi_get_range(drive->device, line->subdevice, line->channel, line->range);
    // The converter's counts between off_v and on_v.
    drive->steps = (unsigned)fmax(
        drive->analog.max_count * fabs(line->on_v - line->off_v) / (range->max - range->min), 1);
    double full_reverse_v = 2 * line->off_v - line->on_v;
    if (drive->wiring.bipolar && (full_reverse_v < range->min || full_reverse_v > range->max))
        return FAIL(error, "a bipolar drive needs %g V, outside its range; choose a bipolar range",
                    full_reverse_v);
    return true;
}

bool drive_open(struct drive *drive, comedi_t *device, const struct drive_wiring *wiring,
                const comedi_calibration_t *calibration, struct error *error)
{
    static const int types[] = {[DRIVE_PWM] = COMEDI_SUBD_PWM,
                                [DRIVE_COUNTER] = COMEDI_SUBD_COUNTER,
                                [DRIVE_ANALOG] = COMEDI_SUBD_AO};
    *drive = (struct drive){0};
    int type = card_locate(device, &wiring->line, error);
    if (type < 0)
        return false;
    if (type != types[wiring->kind])
        return FAIL(error,
                    "subdevice %u is not of the kind that this drive needs; find one with "
                    "comedi_board_info",
                    wiring->line.subdevice);
    *drive = (struct drive){.wiring = *wiring, .device = device};
    if (wiring->kind == DRIVE_ANALOG)
        return open_analog(drive, calibration, error);
    if (wiring->kind == DRIVE_COUNTER) {
        drive->steps = (unsigned)lround((double)NS_PER_S / COUNTER_TICK_NS / wiring->frequency_hz);
        return card_locate(device, &wiring->route, error) >= 0;
    }
    drive->steps = comedi_get_maxdata(device, wiring->line.subdevice, wiring->line.channel);
    if (wiring->line.channel >= PWM_BRIDGE_CHANNELS)
        return FAIL(error, "PWM channel %u carries a direction; use 0 to 3", wiring->line.channel);
    return true;
}

static bool start_at_zero(struct drive *drive)
{
    if (!drive_make_safe(drive))
        return false;
    if (drive->wiring.kind == DRIVE_PWM)
        return pwm_start(drive);
    if (drive->wiring.kind == DRIVE_COUNTER)
        return counter_route(drive);
    return true;
}

bool drive_start(struct drive *drive, struct error *error)
{
    if (!start_at_zero(drive))
        return FAIL(error, "the bridge's drive would not start: %s; check daq.bridge",
                    comedi_strerror(comedi_errno()));
    return true;
}

bool drive_set(struct drive *drive, double duty)
{
    if (drive->wiring.kind == DRIVE_ANALOG)
        return line_set(&drive->analog, drive->wiring.bipolar ? duty : fabs(duty));

    unsigned steps = (unsigned)count_of(clamp(fabs(duty), 0, 1) * drive->steps);
    bool reversed = duty < 0;
    bool changed = steps != drive->written || reversed != drive->reversed;
    drive->written = steps;
    drive->reversed = reversed;
    if (drive->wiring.kind == DRIVE_COUNTER) {
        if (!changed)
            return true;
        return counter_set(drive, steps);
    }

    if (changed && !pwm_set(drive, steps, reversed))
        return false;
    drive->writes++;
    if (drive->writes % PWM_STATUS_TICKS == 0)
        return pwm_is_running(drive);
    return true;
}

bool drive_make_safe(struct drive *drive)
{
    drive->written = 0;
    drive->reversed = false;
    drive->running = false;
    if (!drive->device) // it never opened
        return false;
    if (drive->wiring.kind == DRIVE_ANALOG)
        return line_make_safe(&drive->analog);
    if (drive->wiring.kind == DRIVE_COUNTER)
        return counter_reset(drive);
    // Left armed at zero duty: disarming stops the pattern with the pin at whatever level it had.
    return pwm_set(drive, 0, false);
}
