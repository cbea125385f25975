// Streamed and polled analogue input.
#include "daq/comedi/inputs.h"

#include "common/clock.h"
#include "common/units.h"
#include "daq/comedi/line.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define TICK_NS ((unsigned)(NS_PER_S / TICK_HZ))
#define MOST_PERIOD_ERROR 0.02 // as a share of the tick; a plausible value
enum {
    MOST_COMMAND_TESTS = 5,     // a test stops at the first of its five stages that objects
    LONGEST_CONVERT_NS = 20000, // from channel to channel, which keeps them close in time
    SILENCE_MS = 250,           // with no data, after which the stream has stopped; plausible
    CLOCK_SLACK_NS = 200,       // a scan: the card's clock may be 200 ppm slower than ours
};

// From counts to volts.
static bool find_converter(comedi_polynomial_t *volts, const struct inputs *inputs,
                           const struct input_wiring *input,
                           const comedi_calibration_t *calibration, struct error *error)
{
    if (!comedi_get_range(inputs->device, inputs->subdevice, input->input, input->range))
        return FAIL(error, "the input has no range %u; choose one that comedi_board_info lists",
                    input->range);
    if (!(comedi_get_subdevice_flags(inputs->device, inputs->subdevice) & SDF_SOFT_CALIBRATED)) {
        comedi_get_hardcal_converter(inputs->device, inputs->subdevice, input->input, input->range,
                                     COMEDI_TO_PHYSICAL, volts);
        return true;
    }
    if (!calibration || comedi_get_softcal_converter(inputs->subdevice, input->input, input->range,
                                                     COMEDI_TO_PHYSICAL, calibration, volts) < 0)
        return FAIL(error, "this board is calibrated in software, and no calibration was found; "
                           "run comedi_soft_calibrate, or set daq.input.calibration_file");
    return true;
}

// value = (volts(count) - zero_v) per_v, multiplied out into one polynomial.
static bool find_scale(struct scale *scale, const struct inputs *inputs,
                       const struct input_wiring *input, const comedi_calibration_t *calibration,
                       struct error *error)
{
    comedi_polynomial_t volts = {0};
    if (!find_converter(&volts, inputs, input, calibration, error))
        return false;
    *scale = (struct scale){
        .max_count = comedi_get_maxdata(inputs->device, inputs->subdevice, input->input),
        .origin = volts.expansion_origin,
    };
    volts.coefficients[0] -= input->zero_v;
    for (unsigned power = 0; power <= volts.order && power < SCALE_TERMS; power++)
        scale->terms[power] = volts.coefficients[power] * input->per_v;
    return true;
}

// A card times either its scans, or only the conversions, with one scan following the last.
static int64_t scan_period_ns(const comedi_cmd *command)
{
    if (command->scan_begin_src == TRIG_TIMER)
        return command->scan_begin_arg;
    return (int64_t)command->convert_arg * command->chanlist_len;
}

static bool prepare_command(struct inputs *inputs, struct daq *daq, struct error *error)
{
    comedi_cmd *command = &inputs->command;
    if (comedi_get_cmd_generic_timed(inputs->device, inputs->subdevice, command,
                                     (unsigned)inputs->count, TICK_NS) < 0)
        return FAIL(error, "the card offers no timed command; set daq.input.mode to poll");
    command->chanlist = inputs->list;
    command->chanlist_len = (unsigned)inputs->count;
    command->scan_end_arg = (unsigned)inputs->count;
    command->stop_src = TRIG_NONE;
    command->stop_arg = 0;
    command->flags |= TRIG_WAKE_EOS; // or scans come in bursts
    if (command->scan_begin_src == TRIG_TIMER && command->convert_src == TRIG_TIMER)
        command->convert_arg = (unsigned)smaller(command->convert_arg, LONGEST_CONVERT_NS);

    int stage = -1; // each test rewrites the command to something nearer what the card can do
    for (int i = 0; i < MOST_COMMAND_TESTS && stage != 0; i++)
        stage = comedi_command_test(inputs->device, command);
    if (stage != 0)
        return FAIL(error,
                    "the card refuses this scan at stage %d; use one range and reference for all "
                    "channels, or set daq.input.mode to poll",
                    stage);
    daq->tick_s = (double)scan_period_ns(command) / NS_PER_S;
    if (fabs(daq->tick_s * TICK_HZ - 1) > MOST_PERIOD_ERROR)
        return FAIL(error, "the card grants %.0f scans a second, not %d; use fewer channels",
                    1 / daq->tick_s, TICK_HZ);
    return true;
}

// In rising order of input: a USB-DUX-sigma sends its samples that way whatever the list says.
static void add_to_scan(struct inputs *inputs, enum channel channel,
                        const struct input_wiring *input)
{
    size_t place = inputs->count++;
    for (; place > 0 && CR_CHAN(inputs->list[place - 1]) > input->input; place--) {
        inputs->channels[place] = inputs->channels[place - 1];
        inputs->list[place] = inputs->list[place - 1];
    }
    inputs->channels[place] = channel;
    inputs->list[place] = CR_PACK(input->input, input->range, input->reference);
}

static bool open_channel(struct inputs *inputs, enum channel channel,
                         const struct input_wiring *input, const comedi_calibration_t *calibration,
                         struct scale *scale, struct error *error)
{
    struct line_wiring address = {.subdevice = inputs->subdevice, .channel = input->input};
    int type = card_locate(inputs->device, &address, error);
    if (type < 0)
        return FAIL_IN(error, "channel %s", channel_labels[channel]);
    if (type != COMEDI_SUBD_AI)
        return FAIL(error, "subdevice %u is not an analogue input; correct daq.input.subdevice",
                    inputs->subdevice);
    if (!find_scale(scale, inputs, input, calibration, error))
        return FAIL_IN(error, "channel %s", channel_labels[channel]);
    add_to_scan(inputs, channel, input);
    return true;
}

static bool open_stream(struct inputs *inputs, unsigned buffer_bytes, struct daq *daq,
                        struct error *error)
{
    bool is_selected = comedi_get_read_subdevice(inputs->device) == (int)inputs->subdevice;
    if (!is_selected && comedi_set_read_subdevice(inputs->device, inputs->subdevice) < 0)
        return FAIL(error, "subdevice %u cannot stream; set daq.input.mode to poll",
                    inputs->subdevice);
    if (buffer_bytes && comedi_set_buffer_size(inputs->device, inputs->subdevice, buffer_bytes) < 0)
        return FAIL(error, "the buffer cannot be %u bytes; lower daq.input.buffer_bytes",
                    buffer_bytes);
    return prepare_command(inputs, daq, error);
}

bool inputs_open(struct inputs *inputs, comedi_t *device, const struct card_settings *settings,
                 const comedi_calibration_t *calibration, struct daq *daq, struct error *error)
{
    inputs->device = device;
    inputs->subdevice = settings->subdevice;
    for (enum channel i = 0; i < CHANNEL_COUNT; i++) {
        if (!(settings->channels & CHANNEL_BIT(i)))
            continue;
        if (!open_channel(inputs, i, &settings->inputs[i], calibration, &daq->scales[i], error))
            return false;
    }
    daq->channels = settings->channels;
    daq->tick_s = TICK_S;

    int flags = comedi_get_subdevice_flags(device, settings->subdevice);
    inputs->sample_bytes = sizeof(sampl_t);
    if (flags & SDF_LSAMPL)
        inputs->sample_bytes = sizeof(lsampl_t);
    inputs->streaming = settings->mode == INPUT_STREAM;
    if (settings->mode == INPUT_AUTO)
        inputs->streaming = flags & SDF_CMD_READ;
    if (!inputs->streaming)
        return true;
    return open_stream(inputs, settings->buffer_bytes, daq, error);
}

bool inputs_start(struct inputs *inputs, struct error *error)
{
    inputs->taken = 0;
    inputs->filled = 0;
    pacer_start(&inputs->pacer);
    if (inputs->streaming && comedi_command(inputs->device, &inputs->command) < 0)
        return FAIL(error, "the card would not start: %s; close any other program that uses it",
                    comedi_strerror(comedi_errno()));
    return true;
}

static bool input_fault(struct trip *trip, enum trip_cause cause, const char *part)
{
    *trip = (struct trip){.cause = cause, .channel = part, .value = NAN, .limit = NAN};
    return false;
}

// As read() returns, and 0 too if the card stays silent.
static ssize_t wait_and_read(struct inputs *inputs)
{
    struct pollfd card = {.fd = comedi_fileno(inputs->device), .events = POLLIN};
    int ready = poll(&card, 1, SILENCE_MS);
    if (ready <= 0)
        return ready;
    return read(card.fd, inputs->buffer + inputs->filled, sizeof inputs->buffer - inputs->filled);
}

// Waits until the buffer holds a whole scan. One read may end within a scan, or hold several.
static bool fill(struct inputs *inputs, size_t scan_bytes, struct trip *trip)
{
    inputs->filled -= inputs->taken;
    memmove(inputs->buffer, inputs->buffer + inputs->taken, inputs->filled);
    inputs->taken = 0;
    while (inputs->filled < scan_bytes) {
        ssize_t size = wait_and_read(inputs);
        if (size < 0 && errno == EINTR)
            continue;
        if (size < 0 && errno == EPIPE) // how Comedi says that its buffer overflowed
            return input_fault(trip, TRIP_OVERRUN, "inputs");
        if (size <= 0)
            return input_fault(trip, TRIP_CARD, "inputs");
        inputs->filled += (size_t)size;
    }
    return true;
}

// The card's clock is not ours, so lateness is measured against the earliest that scans have come:
// one that is early, or is the first, sets the schedule.
static int64_t stream_lateness_ns(struct inputs *inputs)
{
    int64_t now_ns = clock_now_ns();
    int64_t due_ns = inputs->pacer.due_ns + scan_period_ns(&inputs->command) + CLOCK_SLACK_NS;
    if (inputs->pacer.due_ns == 0 || now_ns < due_ns)
        due_ns = now_ns;
    inputs->pacer.due_ns = due_ns;
    return now_ns - due_ns;
}

static uint32_t take_sample(struct inputs *inputs)
{
    const unsigned char *bytes = inputs->buffer + inputs->taken;
    inputs->taken += inputs->sample_bytes;
    if (inputs->sample_bytes == sizeof(lsampl_t)) {
        lsampl_t wide;
        memcpy(&wide, bytes, sizeof wide);
        return wide;
    }
    sampl_t narrow;
    memcpy(&narrow, bytes, sizeof narrow);
    return narrow;
}

static bool read_streamed(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    size_t scan_bytes = larger(inputs->count, 1) * inputs->sample_bytes;
    if (inputs->filled - inputs->taken < scan_bytes && !fill(inputs, scan_bytes, trip))
        return false;
    for (size_t i = 0; i < inputs->count; i++)
        scan->counts[inputs->channels[i]] = take_sample(inputs);
    scan->behind = (unsigned)((inputs->filled - inputs->taken) / scan_bytes);
    scan->wake_ns = stream_lateness_ns(inputs);
    return true;
}

static bool read_polled(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    pacer_wait(&inputs->pacer, scan);
    for (size_t i = 0; i < inputs->count; i++) {
        unsigned packed = inputs->list[i];
        enum channel channel = inputs->channels[i];
        if (comedi_data_read(inputs->device, inputs->subdevice, CR_CHAN(packed), CR_RANGE(packed),
                             CR_AREF(packed), &scan->counts[channel]) < 0)
            return input_fault(trip, TRIP_CARD, channel_labels[channel]);
    }
    return true;
}

bool inputs_read(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    if (inputs->streaming)
        return read_streamed(inputs, scan, trip);
    return read_polled(inputs, scan, trip);
}

void inputs_stop(struct inputs *inputs)
{
    if (inputs->streaming)
        comedi_cancel(inputs->device, inputs->subdevice);
}
