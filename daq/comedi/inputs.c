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
#define MOST_PERIOD_ERROR 0.02
enum { MOST_COMMAND_TESTS = 5, SILENCE_MS = 250, CLOCK_SLACK_NS = 200 };

static bool find_scale(struct scale *scale, const struct inputs *inputs,
                       const struct input_wiring *input, const comedi_calibration_t *calibration,
                       struct error *error)
{
    comedi_polynomial_t volts = {0};
    if (!comedi_get_range(inputs->device, inputs->subdevice, input->input, input->range))
        return FAIL(error, "the input has no range %u; choose one that comedi_board_info lists",
                    input->range);
    if (!(comedi_get_subdevice_flags(inputs->device, inputs->subdevice) & SDF_SOFT_CALIBRATED))
        comedi_get_hardcal_converter(inputs->device, inputs->subdevice, input->input, input->range,
                                     COMEDI_TO_PHYSICAL, &volts);
    else if (!calibration ||
             comedi_get_softcal_converter(inputs->subdevice, input->input, input->range,
                                          COMEDI_TO_PHYSICAL, calibration, &volts) < 0)
        return FAIL(error, "this board is calibrated in software, and no calibration was found; "
                           "run comedi_soft_calibrate, or set daq.input.calibration_file");
    *scale = (struct scale){.max_count =
                                comedi_get_maxdata(inputs->device, inputs->subdevice, input->input),
                            .origin = volts.expansion_origin};
    for (unsigned power = 0; power <= volts.order && power < SCALE_TERMS; power++)
        scale->terms[power] =
            (volts.coefficients[power] - (power ? 0 : input->zero_v)) * input->per_v;
    return true;
}

static bool prepare_command(struct inputs *inputs, struct daq *daq, struct error *error)
{
    comedi_cmd *command = &inputs->command;
    if (comedi_get_cmd_generic_timed(inputs->device, inputs->subdevice, command,
                                     (unsigned)inputs->count, TICK_NS) < 0)
        return FAIL(error, "the card offers no timed command; set daq.input.mode to poll");
    command->chanlist = inputs->list;
    command->chanlist_len = command->scan_end_arg = (unsigned)inputs->count;
    command->stop_src = TRIG_NONE;
    command->stop_arg = 0;
    command->flags |= TRIG_WAKE_EOS; // or scans come in bursts
    if (command->scan_begin_src == TRIG_TIMER && command->convert_src == TRIG_TIMER)
        command->convert_arg =
            (unsigned)smaller(command->convert_arg, 20000); // keeps the channels close in time

    int stage = -1; // each test rewrites the command to something nearer what the card can do
    for (int i = 0; i < MOST_COMMAND_TESTS && stage != 0; i++)
        stage = comedi_command_test(inputs->device, command);
    if (stage != 0)
        return FAIL(error,
                    "the card refuses this scan at stage %d; use one range and reference for all "
                    "channels, or set daq.input.mode to poll",
                    stage);
    double period_ns = command->scan_begin_src == TRIG_TIMER
                           ? command->scan_begin_arg
                           : (double)command->convert_arg * (double)inputs->count;
    daq->tick_s = period_ns / NS_PER_S;
    return fabs(daq->tick_s * TICK_HZ - 1) <= MOST_PERIOD_ERROR ||
           FAIL(error, "the card grants %.0f scans a second, not %d; use fewer channels",
                1 / daq->tick_s, TICK_HZ);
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

bool inputs_open(struct inputs *inputs, comedi_t *device, const struct card_settings *settings,
                 const comedi_calibration_t *calibration, struct daq *daq, struct error *error)
{
    inputs->device = device;
    inputs->subdevice = settings->subdevice;
    for (enum channel i = 0; i < CHANNEL_COUNT; i++) {
        const struct input_wiring *input = &settings->inputs[i];
        if (!(settings->channels & CHANNEL_BIT(i)))
            continue;
        int type = card_locate(
            device,
            &(struct line_wiring){.subdevice = settings->subdevice, .channel = input->input},
            error);
        if (type >= 0 && type != COMEDI_SUBD_AI)
            return FAIL(error, "subdevice %u is not an analogue input; correct daq.input.subdevice",
                        settings->subdevice);
        if (type < 0 || !find_scale(&daq->scales[i], inputs, input, calibration, error))
            return FAIL_IN(error, "channel %s", channel_labels[i]);
        add_to_scan(inputs, i, input);
    }
    daq->channels = settings->channels;
    daq->tick_s = TICK_S;
    int flags = comedi_get_subdevice_flags(device, settings->subdevice);
    inputs->sample_bytes = flags & SDF_LSAMPL ? sizeof(lsampl_t) : sizeof(sampl_t);
    inputs->streaming =
        settings->mode == INPUT_STREAM || (settings->mode == INPUT_AUTO && flags & SDF_CMD_READ);
    if (!inputs->streaming)
        return true;
    if (comedi_get_read_subdevice(device) != (int)settings->subdevice &&
        comedi_set_read_subdevice(device, settings->subdevice) < 0)
        return FAIL(error, "subdevice %u cannot stream; set daq.input.mode to poll",
                    settings->subdevice);
    if (settings->buffer_bytes &&
        comedi_set_buffer_size(device, settings->subdevice, settings->buffer_bytes) < 0)
        return FAIL(error, "the buffer cannot be %u bytes; lower daq.input.buffer_bytes",
                    settings->buffer_bytes);
    return prepare_command(inputs, daq, error);
}

bool inputs_start(struct inputs *inputs, struct error *error)
{
    inputs->taken = inputs->filled = 0;
    pacer_start(&inputs->pacer);
    return !inputs->streaming || comedi_command(inputs->device, &inputs->command) >= 0 ||
           FAIL(error, "the card would not start: %s; close any other program that uses it",
                comedi_strerror(comedi_errno()));
}

// One read may end within a scan, or hold several.
static bool fill(struct inputs *inputs, size_t scan_bytes, struct trip *trip)
{
    inputs->filled -= inputs->taken;
    memmove(inputs->buffer, inputs->buffer + inputs->taken, inputs->filled);
    inputs->taken = 0;
    struct pollfd card = {comedi_fileno(inputs->device), POLLIN, 0};
    while (inputs->filled < scan_bytes) {
        int ready = poll(&card, 1, SILENCE_MS);
        ssize_t size = ready > 0 ? read(card.fd, inputs->buffer + inputs->filled,
                                        sizeof inputs->buffer - inputs->filled)
                                 : ready;
        if (size > 0) {
            inputs->filled += (size_t)size;
        } else if (size == 0 || errno != EINTR) {
            *trip = (struct trip){size < 0 && errno == EPIPE ? TRIP_OVERRUN : TRIP_CARD, "inputs",
                                  NAN, NAN, 0};
            return false;
        }
    }
    return true;
}

// The card's clock is not ours, so lateness is measured against the earliest that scans have come.
static int64_t stream_lateness_ns(struct inputs *inputs)
{
    int64_t now = clock_now_ns(), *due = &inputs->pacer.due_ns;
    const comedi_cmd *command = &inputs->command;
    int64_t period = command->scan_begin_src == TRIG_TIMER
                         ? command->scan_begin_arg
                         : (int64_t)command->convert_arg * command->chanlist_len;
    *due = *due && *due + period + CLOCK_SLACK_NS < now ? *due + period + CLOCK_SLACK_NS : now;
    return now - *due;
}

static bool read_streamed(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    size_t scan_bytes = larger(inputs->count, 1) * inputs->sample_bytes;
    if (inputs->filled - inputs->taken < scan_bytes && !fill(inputs, scan_bytes, trip))
        return false;
    for (size_t i = 0; i < inputs->count; i++, inputs->taken += inputs->sample_bytes) {
        lsampl_t wide = 0;
        sampl_t narrow = 0;
        memcpy(inputs->sample_bytes == sizeof wide ? (void *)&wide : (void *)&narrow,
               inputs->buffer + inputs->taken, inputs->sample_bytes);
        scan->counts[inputs->channels[i]] = wide | narrow;
    }
    scan->behind = (unsigned)((inputs->filled - inputs->taken) / scan_bytes);
    scan->wake_ns = stream_lateness_ns(inputs);
    return true;
}

static bool read_polled(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    pacer_wait(&inputs->pacer, scan);
    for (size_t i = 0; i < inputs->count; i++) {
        unsigned packed = inputs->list[i];
        if (comedi_data_read(inputs->device, inputs->subdevice, CR_CHAN(packed), CR_RANGE(packed),
                             CR_AREF(packed), &scan->counts[inputs->channels[i]]) < 0) {
            *trip = (struct trip){TRIP_CARD, channel_labels[inputs->channels[i]], NAN, NAN, 0};
            return false;
        }
    }
    return true;
}

bool inputs_read(struct inputs *inputs, struct scan *scan, struct trip *trip)
{
    return inputs->streaming ? read_streamed(inputs, scan, trip) : read_polled(inputs, scan, trip);
}

void inputs_stop(struct inputs *inputs)
{
    if (inputs->streaming)
        comedi_cancel(inputs->device, inputs->subdevice);
}
