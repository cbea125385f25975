// Joins a card's inputs, drive and lines into one back end.
#include "daq/comedi/card.h"

#include "common/memory.h"
#include "daq/comedi/drive.h"
#include "daq/comedi/inputs.h"

#include <fcntl.h>
#include <unistd.h>

enum { EMERGENCY_STOP_TICKS = 5 }; // between looks: on USB each is a round trip
enum { PWM_PORT_LINES = 8 };       // a USB-DUX's firmware puts its PWM on digital lines 0 to 7

struct card {
    struct daq daq;
    comedi_t *device;
    struct inputs inputs;
    struct drive drive;
    struct card_line lines[LINE_COUNT], emergency_stop;
    size_t reads, writes; // a late tick is not written
};

// Closing the device stops no output, so everything ends here.
static bool card_make_safe(struct daq *daq)
{
    struct card *card = (struct card *)daq;
    bool safe = line_make_safe(&card->lines[LINE_ENABLE]);
    safe &= drive_make_safe(&card->drive); // each is tried, whatever failed before it
    for (size_t i = LINE_ENABLE + 1; i < LINE_COUNT; i++)
        safe &= line_make_safe(&card->lines[i]);
    return safe;
}

static bool card_start(struct daq *daq, const struct daq_acquisition *acquisition,
                       struct error *error)
{
    (void)acquisition;
    struct card *card = (struct card *)daq;
    card->reads = 0;
    card->writes = 0;
    if (!card_make_safe(daq) || !line_make_input(&card->emergency_stop))
        return FAIL(error, "the card's lines cannot be set: %s; check daq.outputs",
                    comedi_strerror(comedi_errno()));
    if (!drive_start(&card->drive, error))
        return false;
    return inputs_start(&card->inputs, error);
}

static bool card_fault(struct trip *trip, const char *part)
{
    *trip = (struct trip){.cause = TRIP_CARD, .channel = part, .value = NAN, .limit = NAN};
    return false;
}

static bool card_read(struct daq *daq, struct scan *scan, struct trip *trip)
{
    struct card *card = (struct card *)daq;
    *scan = (struct scan){0};
    if (!inputs_read(&card->inputs, scan, trip))
        return false;
    bool look = card->emergency_stop.wiring.present && card->reads % EMERGENCY_STOP_TICKS == 0;
    card->reads++;
    if (look && !line_get(&card->emergency_stop, &scan->emergency_stop))
        return card_fault(trip, "emergency_stop");
    return true;
}

// The bridge is disabled before anything else changes, and enabled after.
static bool write_bridge(struct card *card, const struct outputs *outputs)
{
    struct card_line *enable = &card->lines[LINE_ENABLE];
    if (!outputs->enable) {
        if (!line_set(enable, 0))
            return false;
        return drive_set(&card->drive, 0);
    }
    double duty = outputs->duty;
    if (duty < 0 && !card->daq.can_brake) // with no way to reverse, it would drive forwards
        duty = 0;
    if (duty != 0 && !line_set(&card->lines[LINE_DIRECTION], duty < 0))
        return false;
    if (!drive_set(&card->drive, duty))
        return false;
    return line_set(enable, 1);
}

static bool write_line(struct card *card, enum line_role role, double level)
{
    bool is_proportional = role == LINE_CUFF_PUMP || role == LINE_BLEED;
    if (is_proportional)
        return line_modulate(&card->lines[role], level, card->writes);
    return line_set(&card->lines[role], level);
}

static bool card_write(struct daq *daq, const struct outputs *outputs, struct trip *trip)
{
    struct card *card = (struct card *)daq;
    if (!write_bridge(card, outputs))
        return card_fault(trip, "bridge");
    const double levels[LINE_COUNT] = {
        [LINE_CUFF_PUMP] = outputs->cuff_pump,
        [LINE_BLEED] = outputs->bleed,
        [LINE_DUMP] = outputs->seal,
        [LINE_HEARTBEAT] = outputs->heartbeat,
        [LINE_MONITOR_START] = outputs->monitor == MONITOR_MEASURE,
        [LINE_MOTION] = outputs->motion != MOTION_NONE,
    };
    for (enum line_role i = LINE_FIRST_OUTPUT; i < LINE_COUNT; i++)
        if (!write_line(card, i, levels[i]))
            return card_fault(trip, line_names[i]);
    card->writes++;
    return true;
}

static void card_stop(struct daq *daq)
{
    inputs_stop(&((struct card *)daq)->inputs);
}

static void card_free(struct daq *daq)
{
    comedi_close(((struct card *)daq)->device);
    free(daq);
}

static comedi_calibration_t *parse_calibration(const char *path)
{
    if (!path || access(path, R_OK) != 0) // Comedilib leaks when it cannot open the file
        return NULL;
    return comedi_parse_calibration_file(path);
}

// NULL if there is none, which matters only to a board that is calibrated in software.
static comedi_calibration_t *load_calibration(comedi_t *device,
                                              const struct card_settings *settings)
{
    if (settings->calibration_file)
        return parse_calibration(settings->calibration_file);
    char *usual_path = comedi_get_default_calibration_path(device);
    comedi_calibration_t *calibration = parse_calibration(usual_path);
    free(usual_path);
    return calibration;
}

// Goes on past a failure, so that one wrong line cannot keep the others from being made safe.
static bool open_outputs(struct card *card, const struct card_settings *settings,
                         const comedi_calibration_t *calibration, struct error *error)
{
    bool opened = true;
    if (!drive_open(&card->drive, card->device, &settings->drive, calibration, error))
        opened = FAIL_IN(error, "bridge");
    for (size_t i = 0; i < LINE_COUNT; i++)
        if (!line_open(&card->lines[i], card->device, &settings->lines[i], calibration, error))
            opened = FAIL_IN(error, "%s", line_names[i]);
    return opened;
}

static bool clear_of_pwm(const struct card *card, const struct card_line *line, const char *name,
                         struct error *error)
{
    bool is_digital = line->wiring.present && !line->analog;
    if (card->drive.wiring.kind == DRIVE_PWM && is_digital && line->wiring.channel < PWM_PORT_LINES)
        return FAIL(error, "%s: digital lines 0 to 7 carry the PWM; use 8 or above", name);
    return true;
}

static bool open_inputs(struct card *card, const struct card_settings *settings,
                        const comedi_calibration_t *calibration, struct error *error)
{
    if (!line_open(&card->emergency_stop, card->device, &settings->emergency_stop, NULL, error))
        return FAIL_IN(error, "emergency_stop");
    if (card->emergency_stop.analog)
        return FAIL(error,
                    "emergency_stop: subdevice %u is an output; wire the button to a digital input",
                    settings->emergency_stop.subdevice);
    for (size_t i = 0; i < LINE_COUNT; i++)
        if (!clear_of_pwm(card, &card->lines[i], line_names[i], error))
            return false;
    if (!clear_of_pwm(card, &card->emergency_stop, "emergency_stop", error))
        return false;
    return inputs_open(&card->inputs, card->device, settings, calibration, &card->daq, error);
}

static bool open_parts(struct card *card, const struct card_settings *settings, bool outputs_only,
                       struct error *error)
{
    comedi_calibration_t *calibration = load_calibration(card->device, settings);
    bool opened = open_outputs(card, settings, calibration, error);
    if (outputs_only)
        opened = true; // whatever did open must still be made safe
    else if (opened)
        opened = open_inputs(card, settings, calibration, error);
    if (calibration)
        comedi_cleanup_calibration(calibration);
    return opened;
}

struct daq *card_open(const struct card_settings *settings, bool outputs_only, struct error *error)
{
    static const struct daq_backend backend = {
        .start = card_start,
        .read = card_read,
        .write = card_write,
        .make_safe = card_make_safe,
        .stop = card_stop,
        .free = card_free,
    };
    comedi_loglevel(0);
    comedi_t *device = comedi_open(settings->device);
    if (!device) {
        error_set(
            error,
            "%s: %s; check that the card's driver is loaded and that you are in the iocard group",
            settings->device, comedi_strerror(comedi_errno()));
        return NULL;
    }
    fcntl(comedi_fileno(device), F_SETFD, FD_CLOEXEC);
    struct card *card = memory_new(1, sizeof *card);
    card->device = device;
    card->daq = (struct daq){.backend = &backend,
                             .paced = true,
                             .can_brake = drive_carries_sign(&settings->drive) ||
                                          settings->lines[LINE_DIRECTION].present};
    if (!open_parts(card, settings, outputs_only, error)) {
        error_prefix(error, "%s", settings->device);
        card_free(&card->daq);
        return NULL;
    }
    card->daq.duty_steps = card->drive.steps;
    snprintf(card->daq.description, sizeof card->daq.description, "%s (%s) on %s, %s",
             comedi_get_board_name(device), comedi_get_driver_name(device), settings->device,
             card->inputs.streaming ? "streaming" : "polled");
    return &card->daq;
}
