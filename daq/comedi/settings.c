// Reads a card's wiring.
#include "daq/comedi/settings.h"

#include "common/memory.h"
#include "common/text.h"

enum {
    MOST_INDEX = 255, // of a subdevice, channel or range; the card has the last word when it opens
    MOST_BUFFER_BYTES = 1 << 26,
    PWM_LEAST_HZ = 41, // what a USB-DUX can make
    PWM_MOST_HZ = 300,
    REQUIRED_CHOICE = -1,
};

const char *const line_names[] = {"enable", "direction", "cuff_pump",     "bleed",
                                  "dump",   "heartbeat", "monitor_start", "motion"};
_Static_assert(COUNT_OF(line_names) == LINE_COUNT, "each line needs a name");

static struct line_wiring read_address(struct section section)
{
    struct line_wiring line = {.present = true};
    config_require(section, "subdevice");
    config_require(section, "channel");
    line.subdevice = config_whole(section, "subdevice", 0, 0, MOST_INDEX);
    line.channel = config_whole(section, "channel", 0, 0, MOST_INDEX);
    return line;
}

static void read_levels(struct line_wiring *line, struct section section)
{
    line->range = config_whole(section, "range", 0, 0, MOST_INDEX);
    line->off_v = config_number(section, "off_v", 0, -20, 20);
    line->on_v = config_number(section, "on_v", 5, -20, 20);
    if (line->on_v == line->off_v)
        config_fail(section, "on_v", "equals off_v; give the voltage for full drive");
}

static struct line_wiring read_line(struct section parent, const char *key)
{
    if (!config_has(parent, key))
        return (struct line_wiring){0};
    struct section section = config_section(parent, key);
    struct line_wiring line = read_address(section);
    line.invert = config_flag(section, "invert", false);
    read_levels(&line, section);
    return line;
}

static void read_input(struct input_wiring *input, enum channel channel, struct section section)
{
    // In the order of Comedi's AREF_ constants.
    static const char *const references[] = {"ground", "common", "differential", "other", NULL};
    config_require(section, "input");
    if (!text_equal(channel_unit(channel), "V")) // only volts can do without a gain
        config_require(section, "per_v");
    input->input = config_whole(section, "input", 0, 0, MOST_INDEX);
    input->range = config_whole(section, "range", 0, 0, MOST_INDEX);
    input->reference = (unsigned)config_choice(section, "reference", references, 0);
    input->zero_v = config_number(section, "zero_v", 0, -20, 20);
    input->per_v = config_number(section, "per_v", 1, -1e5, 1e5);
    if (input->per_v == 0)
        config_fail(section, "per_v", "must not be zero; give the sensor's %s for each volt",
                    channel_unit(channel));
}

static void read_inputs(struct card_settings *settings, struct section channels)
{
    config_require(channels, channel_labels[CHANNEL_CATHETER]);
    config_require(channels, channel_labels[CHANNEL_CUFF]);
    for (enum channel i = 0; i < CHANNEL_COUNT; i++) {
        if (!config_has(channels, channel_labels[i]))
            continue;
        struct section section = config_section(channels, channel_labels[i]);
        read_input(&settings->inputs[i], i, section);
        for (enum channel other = 0; other < i; other++) {
            bool is_wired = settings->channels & CHANNEL_BIT(other);
            if (is_wired && settings->inputs[other].input == settings->inputs[i].input)
                config_fail(section, "input", "is also that of %s; give each sensor its own",
                            channel_labels[other]);
        }
        settings->channels |= CHANNEL_BIT(i);
    }
}

static void read_drive(struct drive_wiring *drive, struct section bridge)
{
    static const char *const kinds[] = {"pwm", "counter", "analog", NULL};
    drive->kind = (enum drive_kind)config_choice(bridge, "drive", kinds, REQUIRED_CHOICE);
    drive->line = read_address(bridge);
    if (drive->kind == DRIVE_PWM) {
        if (!config_has(bridge, "enable"))
            config_fail(bridge, "drive",
                        "a PWM that stops may leave its pin high; add an enable line");
        drive->frequency_hz =
            config_number(bridge, "frequency_hz", PWM_MOST_HZ, PWM_LEAST_HZ, PWM_MOST_HZ);
    } else if (drive->kind == DRIVE_COUNTER) {
        drive->frequency_hz = config_number(bridge, "frequency_hz", 20000, 500, 100000);
        drive->counter = config_whole(bridge, "counter", 0, 0, 1);
        drive->route = read_address(config_section(bridge, "route"));
    } else {
        read_levels(&drive->line, bridge);
        drive->bipolar = config_flag(bridge, "bipolar", false);
    }
}

static bool same_line(const struct line_wiring *a, const struct line_wiring *b)
{
    return a->present && b->present && a->subdevice == b->subdevice && a->channel == b->channel;
}

// Whether something that was read before this line is on the same pin.
static bool is_taken(const struct card_settings *settings, enum line_role role)
{
    const struct line_wiring *line = &settings->lines[role];
    for (enum line_role other = 0; other < role; other++)
        if (same_line(line, &settings->lines[other]))
            return true;
    return same_line(line, &settings->drive.line) || same_line(line, &settings->drive.route) ||
           same_line(line, &settings->emergency_stop);
}

static void read_output(struct card_settings *settings, enum line_role role, struct section parent)
{
    settings->lines[role] = read_line(parent, line_names[role]);
    if (is_taken(settings, role))
        config_fail(parent, line_names[role],
                    "this line is wired to something else too; give each its own");
}

void card_read_settings(struct card_settings *settings, struct section daq, struct section bridge)
{
    static const char *const modes[] = {"auto", "stream", "poll", NULL};
    *settings = (struct card_settings){.device = config_text(daq, "device", "/dev/comedi0")};
    struct section input = config_section(daq, "input");
    settings->subdevice = config_whole(input, "subdevice", 0, 0, MOST_INDEX);
    settings->mode = (enum input_mode)config_choice(input, "mode", modes, INPUT_AUTO);
    settings->buffer_bytes = config_whole(input, "buffer_bytes", 0, 0, MOST_BUFFER_BYTES);
    settings->calibration_file = config_path(input, "calibration_file");
    read_inputs(settings, config_section(daq, "channels"));
    read_drive(&settings->drive, bridge);
    settings->emergency_stop = read_line(daq, "emergency_stop");

    struct section outputs = config_section(daq, "outputs");
    for (enum line_role role = 0; role < LINE_FIRST_OUTPUT; role++)
        read_output(settings, role, bridge);
    for (enum line_role role = LINE_FIRST_OUTPUT; role < LINE_COUNT; role++)
        read_output(settings, role, outputs);
}
