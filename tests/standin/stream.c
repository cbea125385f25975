// The card's timed input. Each scan that is read moves the twin on by one tick.
#include "common/clock.h"
#include "common/memory.h"
#include "common/units.h"
#include "daq/twin/twin.h"
#include "tests/standin/standin.h"

#include <errno.h>
#include <string.h>

// The NI board's counts are 3 % off its nominal range; its calibration file says so.
#define NI_VOLTS_PER_COUNT (1.03 * 10 / 0xffff)
enum { SCANS_PER_NAP = 40 }; // lets the collector keep up

static bool keep_only(unsigned *source, unsigned supported)
{
    unsigned asked = *source;
    *source &= supported;
    return *source != asked || !*source;
}

static bool force(unsigned *argument, unsigned value)
{
    bool changed = *argument != value;
    *argument = value;
    return changed;
}

int standin_test_command(const struct standin *card, comedi_cmd *command)
{
    const char *period = getenv("STANDIN_PERIOD");
    int changes = keep_only(&command->start_src, TRIG_NOW) +
                  keep_only(&command->scan_begin_src, TRIG_TIMER) +
                  keep_only(&command->convert_src, card->ni ? TRIG_TIMER : TRIG_NOW) +
                  keep_only(&command->scan_end_src, TRIG_COUNT) +
                  keep_only(&command->stop_src, TRIG_COUNT | TRIG_NONE);
    if (changes)
        return 1;
    if (force(&command->scan_end_arg, command->chanlist_len) +
        force(&command->convert_arg,
              card->ni ? (unsigned)clamp(command->convert_arg, 800, 60000) : 0))
        return 3;
    return force(&command->scan_begin_arg, period ? (unsigned)strtoul(period, NULL, 10) : 1000000)
               ? 4
               : 0;
}

static int by_input(const void *one, const void *other)
{
    return (int)CR_CHAN(*(const unsigned *)one) - (int)CR_CHAN(*(const unsigned *)other);
}

int standin_start(struct standin *card, comedi_cmd *command)
{
    if (card->streaming || standin_test_command(card, command) != 0 ||
        !(command->flags & TRIG_WAKE_EOS) || command->stop_src != TRIG_NONE) {
        standin_log(card, "BROKEN a command that is untested, would come in bursts, or would end");
        return -EINVAL;
    }
    struct twin_settings settings = twin_defaults();
    struct error error;
    settings.motor.inertia_kg_m2 = 1.2e-4; // heavy enough to need braking
    settings.motor.pwm_steps = 1U << 20;
    card->twin = twin_new(&settings, 1, false);
    card->twin->backend->start(
        card->twin,
        &(struct daq_acquisition){
            card->pins->scans, 0, PRESSURE_CHANNELS, {.stiffness = 1, .poisson = NAN}},
        &error);
    card->count = command->chanlist_len;
    memcpy(card->list, command->chanlist, card->count * sizeof *card->list);
    if (!card->ni) // a USB-DUX-sigma ignores the list's order
        qsort(card->list, card->count, sizeof *card->list, by_input);
    card->pending_bytes = 0;
    card->highest_cuff_mmhg = 0;
    card->streaming = true;
    return 0;
}

void standin_cancel(struct standin *card)
{
    if (!card->streaming)
        return;
    standin_log(card, "cuff %.2f", card->highest_cuff_mmhg);
    card->twin->backend->free(card->twin);
    card->streaming = false;
}

static void drive_twin(struct standin *card)
{
    struct outputs outputs = standin_outputs(card);
    struct trip trip;
    if (outputs.enable && outputs.duty * card->pins->last_driven < 0)
        standin_log(card, "BROKEN the bridge was reversed without a pause");
    if (outputs.enable && outputs.duty < 0 && card->pins->last_driven == 0)
        standin_log(card, "braking");
    card->pins->last_driven = !outputs.enable     ? 0
                              : outputs.duty != 0 ? outputs.duty
                                                  : card->pins->last_driven;
    card->twin->backend->write(card->twin, &outputs, &trip);
}

static void add_scan(struct standin *card)
{
    static const enum channel wired[] = {CHANNEL_CATHETER, CHANNEL_CUFF, CHANNEL_PROXIMAL,
                                         CHANNEL_DISTAL, CHANNEL_PUMP};
    struct scan scan;
    struct trip trip;
    drive_twin(card);
    card->twin->backend->read(card->twin, &scan, &trip);
    card->highest_cuff_mmhg =
        fmax(card->highest_cuff_mmhg, twin_gauge_mmhg(card->twin, CHANNEL_CUFF));
    for (size_t i = 0; i < card->count; i++) {
        enum channel channel = wired[CR_CHAN(card->list[i]) % COUNT_OF(wired)];
        double volts = 0.5 + scale_apply(&card->twin->scales[channel], scan.counts[channel]) / 64.5;
        if (channel == CHANNEL_CUFF && standin_fault(card, "dead-cuff"))
            volts = 1e-3 * (double)(card->pins->scans % 3);
        sampl_t narrow = (sampl_t)clamp(32768.5 + volts / NI_VOLTS_PER_COUNT, 0, 0xffff);
        lsampl_t wide = (lsampl_t)clamp((volts / 4 + 1.325) / 2.65 * 0xffffff, 0, 0xffffff);
        memcpy(card->pending + card->pending_bytes, card->ni ? (void *)&narrow : (void *)&wide,
               card->ni ? sizeof narrow : sizeof wide);
        card->pending_bytes += card->ni ? sizeof narrow : sizeof wide;
    }
    if (++card->pins->scans % SCANS_PER_NAP == 0)
        clock_sleep_s(TICK_S);
}

long standin_read(struct standin *card, void *bytes, size_t size)
{
    if (!card->streaming || standin_fault(card, "silence"))
        return 0;
    if (!card->pending_bytes && standin_fault(card, "overrun"))
        return -EPIPE;
    card->reads++;
    if (!card->pending_bytes) {
        add_scan(card);
        if (card->reads % 97 == 0 || standin_fault(card, "pairs"))
            add_scan(card);
    }
    size = smaller(size, card->reads % 5 == 0 && !standin_fault(card, "pairs")
                             ? smaller(3, card->pending_bytes)
                             : card->pending_bytes); // splits a sample
    memcpy(bytes, card->pending, size);
    memmove(card->pending, card->pending + size, card->pending_bytes -= size);
    return (long)size;
}
