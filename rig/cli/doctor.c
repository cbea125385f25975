// Prints a line for each finding, with a remedy for any that is not fine.
#include "rig/cli/doctor.h"

#include "common/clock.h"
#include "common/series.h"
#include "common/text.h"
#include "daq/modbus/bus.h"
#include "rig/bench/lock.h"
#include "rig/loop/interrupt.h"
#include "rig/store/zero_warning.h"

#include <stdio.h>
#include <stdlib.h>

#define LISTEN_S 2.0
#define NOISY_MMHG 1.0     // near the default tracking limit
#define SLOW_WAKE_US 500.0 // half a tick

enum finding { FINE, DOUBTFUL, FAULTY };

struct examination {
    const struct rig *rig;
    bool faulty;
};

__attribute__((format(printf, 3, 4))) static void say(struct examination *examination,
                                                      enum finding finding, const char *format, ...)
{
    static const char *const words[] = {"ok", "warn", "FAIL"};
    va_list arguments;
    va_start(arguments, format);
    printf("%-5s", words[finding]);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
    examination->faulty |= finding == FAULTY;
}

static bool can_be_read(const struct point *point)
{
    return point->name && (point->function <= FUNCTION_READ_INPUT_REGISTERS || point->read_back);
}

static void examine_device(struct examination *examination, struct bus *bus, enum device_role role)
{
    const struct point *points = examination->rig->modbus.devices[role].points;
    size_t asked = 0;
    for (enum point_name name = 0; name < POINT_COUNT; name++) {
        if (!can_be_read(&points[name]))
            continue;
        asked++;
        double started_s = clock_now_s();
        double value;
        struct error error;
        if (!bus_read(bus, role, name, &value, &error)) {
            say(examination, FAULTY, "%s", error.text);
            return;
        }
        say(examination, isfinite(value) ? FINE : FAULTY, "%s: %s is %g (%.0f ms)",
            role_names[role], points[name].name, value, 1000 * (clock_now_s() - started_s));
    }
    if (asked == 0)
        say(examination, DOUBTFUL, "%s: it has nothing that can be read; add a register that can",
            role_names[role]);
}

// Reads only. A connection over a serial line proves nothing, so every value is asked for.
static void examine_modbus(struct examination *examination)
{
    const struct modbus_settings *settings = &examination->rig->modbus;
    struct bus *bus = bus_new(settings);
    for (enum device_role role = 0; role < ROLE_COUNT; role++)
        if (settings->devices[role].present)
            examine_device(examination, bus, role);
    bus_free(bus);
}

static bool idle_step(struct task *task, const struct readings *readings, struct demand *demand)
{
    (void)task;
    demand->phase = PHASE_REST;
    return readings->time_s < LISTEN_S;
}

// What a sensor shows at its own height, against what the declared heights should put on it.
static void examine_pressure(struct examination *examination, enum channel channel, double level,
                             double noise)
{
    const struct levels *levels = &examination->rig->levels;
    const char *label = channel_labels[channel];
    double shown = level - levels->column_mmhg[channel];
    double expected = 0;
    if (WATER_CHANNELS & CHANNEL_BIT(channel))
        expected = levels->reservoir_mmhg - levels->column_mmhg[channel];
    bool head_is_measured = levels->zeroed_in_air && channel != CHANNEL_CUFF;
    if (fabs(shown - expected) > examination->rig->limits.zero_mmhg && !head_is_measured)
        say(examination, FAULTY,
            "%s: %.2f mmHg at rest, noise %.3f; it should show %.1f, so vent it, and check its "
            "zero_v and the heights",
            label, shown, noise, expected);
    else if (noise > NOISY_MMHG)
        say(examination, DOUBTFUL,
            "%s: %.2f mmHg at rest, noise %.3f; check its shielding and its reference", label,
            shown, noise);
    else
        say(examination, FINE, "%s: %.2f mmHg at rest, noise %.3f", label, shown, noise);
}

static void examine_channels(struct examination *examination, const struct capture *capture)
{
    struct span zeroing = capture_phases(capture, PHASE_ZERO, PHASE_ZERO);
    for (enum channel i = 0; i < CHANNEL_COUNT && span_length(zeroing) > 1; i++) {
        if (!capture->traces[i])
            continue;
        double level = series_mean(capture->traces[i], zeroing.to);
        double noise = series_sd(capture->traces[i], zeroing.to);
        bool tripped_on_it = capture->trip.cause == TRIP_ZERO &&
                             text_equal(capture->trip.channel, channel_labels[i]);
        if (noise == 0 && !tripped_on_it)
            say(examination, DOUBTFUL,
                "%s: %.2f %s at rest, noise 0.000; it never changes, so check its input number",
                channel_labels[i], level, channel_unit(i));
        else if (i < PRESSURE_CHANNEL_COUNT)
            examine_pressure(examination, i, level, noise);
        else
            say(examination, FINE, "%s: %.2f %s at rest, noise %.3f", channel_labels[i], level,
                channel_unit(i), noise);
    }
    if (capture->zero.unexplained_mmhg != 0) {
        char *warning = zero_warning(capture->zero.unexplained_mmhg);
        say(examination, DOUBTFUL, "%s", warning);
        free(warning);
    }
}

static void examine_timing(struct examination *examination, const struct bench *bench)
{
    const struct realtime *realtime = &bench->realtime;
    if (realtime->fifo && realtime->locked)
        say(examination, FINE, "scheduling: %s", realtime->description);
    else
        say(examination, examination->rig->driver->powered ? FAULTY : DOUBTFUL,
            "scheduling: %s; " REALTIME_REMEDY, realtime->description);

    const struct timing *timing = &bench->timing;
    if (timing->ticks == 0)
        return;
    double p99_us = histogram_quantile_us(&timing->wake, 0.99);
    enum finding finding = FINE;
    const char *remedy = "";
    if (p99_us > SLOW_WAKE_US) {
        finding = DOUBTFUL;
        remedy = "; use a PREEMPT_RT kernel, and keep other load off the computer";
    }
    say(examination, finding,
        "wake latency: median %.0f us, 99th percentile %.0f, longest %.0f; %zu of %zu ticks "
        "skipped%s",
        histogram_quantile_us(&timing->wake, 0.5), p99_us, (double)timing->wake.longest_ns / 1e3,
        (size_t)timing->skipped, (size_t)timing->ticks, remedy);
}

// Listens to the sensors with every output off.
static void examine_bench(struct examination *examination, struct bench *bench)
{
    say(examination, FINE, "card: %s", bench->daq->description);
    struct task idle = {.step = idle_step};
    struct error error;
    if (!bench_acquire(bench, &(struct acquisition){.task = &idle, .without_heartbeat = true},
                       &error)) {
        if (bench_tripped(bench))
            error_prefix(&error, "%s", bench->capture.trip.channel);
        say(examination, FAULTY, "%s", error.text);
    }
    examine_channels(examination, &bench->capture);
    examine_timing(examination, bench);
}

static void examine_safeguards(struct examination *examination)
{
    const struct rig *rig = examination->rig;
    if (!rig->card.lines[LINE_HEARTBEAT].present && !rig->modbus.devices[ROLE_RELAY].present)
        say(examination, DOUBTFUL,
            "nothing stops the pump if the computer dies; wire a heartbeat line or a timed relay");
    if (!rig->card.emergency_stop.present)
        say(examination, DOUBTFUL, "there is no emergency-stop input; add daq.emergency_stop");
    if (!rig->calibrations[CHANNEL_CATHETER].date)
        say(examination, DOUBTFUL,
            "the catheter has no calibration date; run 'pulserig characterize', or set "
            "daq.calibration");
}

enum exit_code command_doctor(struct arguments *arguments)
{
    struct rig rig;
    struct error error;
    if (!rig_load(&rig, arguments->run.rig, RIG_TO_RUN, &error)) {
        rig_free(&rig);
        return complain(EXIT_BAD_INPUT, &error);
    }
    struct examination examination = {.rig = &rig};
    struct rig unpowered = rig; // without its Modbus devices, so that the supply stays off
    unpowered.modbus = (struct modbus_settings){0};
    interrupt_install();
    bool in_use = rig_holder(&rig) != 0;
    struct bench_options paced = {.seed = 1, .realtime = true, .allow_non_realtime = true};
    struct bench *bench = bench_open(&unpowered, paced, &error);
    if (bench)
        examine_bench(&examination, bench);
    else
        say(&examination, FAULTY, "card: %s", error.text);
    if (!in_use) // a second master on a serial line would upset the run
        examine_modbus(&examination);
    if (rig.driver->powered)
        examine_safeguards(&examination);
    bench_close(bench);
    rig_free(&rig);
    return examination.faulty ? EXIT_RIG_FAULT : EXIT_PASSED;
}
