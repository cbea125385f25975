// doctor and stop.
#include "common/clock.h"
#include "common/series.h"
#include "common/text.h"
#include "daq/modbus/bus.h"
#include "rig/bench/lock.h"
#include "rig/cli/commands.h"
#include "rig/loop/interrupt.h"
#include "rig/store/zero_record.h"

#include <signal.h>

#define LISTEN_S 2.0
#define NOISY_MMHG 1.0
#define SLOW_WAKE_US 500.0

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

// Reads only. A connection over a serial line proves nothing, so every value is asked for.
static void examine_modbus(struct examination *examination)
{
    const struct modbus_settings *settings = &examination->rig->modbus;
    struct bus *bus = bus_new(settings);
    for (enum device_role role = 0; role < ROLE_COUNT; role++) {
        struct error error;
        bool answers = true;
        size_t asked = 0;
        for (enum point_name name = 0; answers && name < POINT_COUNT; name++) {
            const struct point *point = &settings->devices[role].points[name];
            double value, started_s = clock_now_s();
            if (!point->name || (point->function > 4 && !point->read_back))
                continue;
            asked++;
            if ((answers = bus_read(bus, role, name, &value, &error)))
                say(examination, isfinite(value) ? FINE : FAULTY, "%s: %s is %g (%.0f ms)",
                    role_names[role], point->name, value, 1000 * (clock_now_s() - started_s));
        }
        if (!answers)
            say(examination, FAULTY, "%s", error.text);
        else if (settings->devices[role].present && !asked)
            say(examination, DOUBTFUL,
                "%s: it has nothing that can be read; add a register that can", role_names[role]);
    }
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
    double shown = level - levels->column_mmhg[channel], expected = 0;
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
    const struct timing *timing = &bench->timing;
    enum finding if_bad = examination->rig->driver->powered ? FAULTY : DOUBTFUL;
    bool granted = bench->realtime.fifo && bench->realtime.locked;
    say(examination, granted ? FINE : if_bad, "scheduling: %s%s", bench->realtime.description,
        granted ? "" : "; " REALTIME_REMEDY);
    if (!timing->ticks)
        return;
    double p99 = histogram_quantile_us(&timing->wake, 0.99);
    say(examination, p99 > SLOW_WAKE_US ? DOUBTFUL : FINE,
        "wake latency: median %.0f us, 99th percentile %.0f, longest %.0f; %zu of %zu ticks "
        "skipped%s",
        histogram_quantile_us(&timing->wake, 0.5), p99, (double)timing->wake.longest_ns / 1e3,
        (size_t)timing->skipped, (size_t)timing->ticks,
        p99 > SLOW_WAKE_US ? "; use a PREEMPT_RT kernel, and keep other load off the computer"
                           : "");
}

static void examine_safeguards(struct examination *examination)
{
    const struct rig *rig = examination->rig;
    if (!rig->card.lines[LINE_HEARTBEAT].present && !rig->modbus.devices[ROLE_RELAY].present)
        say(examination, DOUBTFUL,
            "nothing stops the pump if the computer dies; wire a heartbeat line or a timed relay");
    if (!rig->card.emergency_stop.present)
        say(examination, DOUBTFUL, "there is no emergency-stop input; add daq.emergency_stop");
    if (!json_at(rig->used, "daq.calibration.catheter.date"))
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
    struct examination examination = {&rig};
    struct rig unpowered = rig; // without its Modbus devices, so that the supply stays off
    unpowered.modbus = (struct modbus_settings){0};
    interrupt_install();
    bool in_use = rig_holder(&rig) != 0;
    struct bench *bench = bench_open(&unpowered, (struct bench_options){1, true, true}, &error);
    say(&examination, bench ? FINE : FAULTY, "card: %s",
        bench ? bench->daq->description : error.text);
    if (bench) {
        if (!bench_acquire(
                bench, &(struct acquisition){&(struct task){idle_step}, .without_heartbeat = true},
                &error))
            say(&examination, FAULTY, "%s%s%s",
                bench_tripped(bench) ? bench->capture.trip.channel : "",
                bench_tripped(bench) ? ": " : "", error.text);
        examine_channels(&examination, &bench->capture);
        examine_timing(&examination, bench);
    }
    if (!in_use) // a second master on a serial line would upset the run
        examine_modbus(&examination);
    if (rig.driver->powered)
        examine_safeguards(&examination);
    bench_close(bench);
    rig_free(&rig);
    return examination.faulty ? EXIT_RIG_FAULT : EXIT_PASSED;
}

enum exit_code command_stop(struct arguments *arguments)
{
    struct rig rig;
    struct error error;
    enum exit_code code = EXIT_BAD_INPUT;
    if (rig_load(&rig, arguments->run.rig, RIG_TO_STOP, &error)) {
        pid_t holder = rig_holder(&rig);
        if (holder > 0 && kill(holder, SIGTERM) == 0 && kill(holder, SIGCONT) == 0) {
            printf("Asked process %d to stop.\n", (int)holder);
            clock_sleep_s(0.02); // or its next tick would undo what follows
            holder = 0;
        }
        bool safe = rig_make_safe(&rig, &error) &&
                    (!holder || FAIL(&error,
                                     "process %d holds the rig and is not yours to stop; use the "
                                     "emergency stop, or sudo",
                                     (int)holder));
        code = safe ? EXIT_PASSED : EXIT_RIG_FAULT;
    }
    if (code == EXIT_PASSED)
        puts(arguments->run.rig
                 ? "The outputs are safe."
                 : "No --rig was given, so no hardware was touched; the twin's outputs are safe.");
    rig_free(&rig);
    return code == EXIT_PASSED ? code : complain(code, &error);
}
