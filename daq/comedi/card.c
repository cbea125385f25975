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
    safe &= drive_make_safe(&card->drive);
    for (size_t i = LINE_ENABLE + 1; i < LINE_COUNT; i++)
        safe &= line_make_safe(&card->lines[i]);
    return safe;
}

static bool card_start(struct daq *daq, const struct daq_acquisition *acquisition,
                       struct error *error)
{
    (void)acquisition;
    struct card *card = (struct card *)daq;
    const struct card_line *stop = &card->emergency_stop;
    card->reads = card->writes = 0;
    if (!card_make_safe(daq) ||
        (stop->configurable && comedi_dio_config(card->device, stop->wiring.subdevice,
                                                 stop->wiring.channel, COMEDI_INPUT) < 0))
        return FAIL(error, "the card's lines cannot be set: %s; check daq.outputs",
                    comedi_strerror(comedi_errno()));
    return drive_start(&card->drive, error) && inputs_start(&card->inputs, error);
}

static bool card_fault(struct trip *trip, const char *part)
{
    *trip = (struct trip){TRIP_CARD, part, NAN, NAN, 0};
    return false;
}

static bool card_read(struct daq *daq, struct scan *scan, struct trip *trip)
{
    struct card *card = (struct card *)daq;
    *scan = (struct scan){0};
    if (!inputs_read(&card->inputs, scan, trip))
        return false;
    bool look = card->reads++ % EMERGENCY_STOP_TICKS == 0 && card->emergency_stop.wiring.present;
    return !look || line_get(&card->emergency_stop, &scan->emergency_stop) ||
           card_fault(trip, "emergency_stop");
}

// The bridge is disabled before anything else changes, and enabled after.
static bool write_bridge(struct card *card, const struct outputs *outputs)
{
    struct card_line *enable = &card->lines[LINE_ENABLE], *direction = &card->lines[LINE_DIRECTION];
    if (!outputs->enable)
        return line_set(enable, 0) && drive_set(&card->drive, 0);
    double duty = outputs->duty < 0 && !card->daq.can_brake ? 0 : outputs->duty;
    return (duty == 0 || line_set(direction, duty < 0)) && drive_set(&card->drive, duty) &&
           line_set(enable, 1);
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
    for (size_t i = LINE_CUFF_PUMP; i < LINE_COUNT; i++)
        if (!(i <= LINE_BLEED ? line_modulate(&card->lines[i], levels[i], card->writes)
                              : line_set(&card->lines[i], levels[i])))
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

static comedi_calibration_t *load_calibration(comedi_t *device,
                                              const struct card_settings *settings)
{
    char *usual = settings->calibration_file ? NULL : comedi_get_default_calibration_path(device);
    const char *path = usual ? usual : settings->calibration_file;
    // Comedilib leaks when it cannot open the file.
    bool readable = path && access(path, R_OK) == 0;
    comedi_calibration_t *calibration = readable ? comedi_parse_calibration_file(path) : NULL;
    free(usual);
    return calibration;
}

// Goes on past a failure, so that one wrong line cannot keep the others from being made safe.
static bool open_outputs(struct card *card, const struct card_settings *settings,
                         const comedi_calibration_t *calibration, struct error *error)
{
    bool opened = drive_open(&card->drive, card->device, &settings->drive, calibration, error) ||
                  FAIL_IN(error, "bridge");
    for (size_t i = 0; i < LINE_COUNT; i++)
        opened &=
            line_open(&card->lines[i], card->device, &settings->lines[i], calibration, error) ||
            FAIL_IN(error, "%s", line_names[i]);
    return opened;
}

static bool clear_of_pwm(const struct card *card, const struct card_line *line, const char *name,
                         struct error *error)
{
    return card->drive.wiring.kind != DRIVE_PWM || !line->wiring.present || line->analog ||
           line->wiring.channel >= PWM_PORT_LINES ||
           FAIL(error, "%s: digital lines 0 to 7 carry the PWM; use 8 or above", name);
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
    return clear_of_pwm(card, &card->emergency_stop, "emergency_stop", error) &&
           inputs_open(&card->inputs, card->device, settings, calibration, &card->daq, error);
}

struct daq *card_open(const struct card_settings *settings, bool outputs_only, struct error *error)
{
    static const struct daq_backend backend = {card_start,     card_read, card_write,
                                               card_make_safe, card_stop, card_free};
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
    comedi_calibration_t *calibration = load_calibration(device, settings);
    bool opened = open_outputs(card, settings, calibration, error);
    opened = outputs_only || (opened && open_inputs(card, settings, calibration, error));
    if (calibration)
        comedi_cleanup_calibration(calibration);
    if (!opened) {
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
