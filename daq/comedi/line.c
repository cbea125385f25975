// Analogue and digital lines.
#include "daq/comedi/line.h"

#include "common/units.h"
#include "daq/pulse_width.h"

// A write to a USB card takes much of a tick, so slow analogue outputs take turns.
enum { ANALOG_TURN_TICKS = 10 };

int card_locate(comedi_t *device, const struct line_wiring *wiring, struct error *error)
{
    int subdevices = comedi_get_n_subdevices(device);
    if ((int)wiring->subdevice >= subdevices) {
        error_set(error,
                  "the card has no subdevice %u; use 0 to %d, as comedi_board_info lists them",
                  wiring->subdevice, subdevices - 1);
        return -1;
    }
    int channels = comedi_get_n_channels(device, wiring->subdevice);
    if ((int)wiring->channel >= channels) {
        error_set(error, "subdevice %u has no channel %u; use 0 to %d", wiring->subdevice,
                  wiring->channel, channels - 1);
        return -1;
    }
    return comedi_get_subdevice_type(device, wiring->subdevice);
}

static bool open_analog(struct card_line *line, const comedi_calibration_t *calibration,
                        struct error *error)
{
    const struct line_wiring *at = &line->wiring;
    const comedi_range *range =
        comedi_get_range(line->device, at->subdevice, at->channel, at->range);
    if (!range)
        return FAIL(error, "the output has no range %u; choose one that comedi_board_info lists",
                    at->range);
    if (fmin(at->off_v, at->on_v) < range->min || fmax(at->off_v, at->on_v) > range->max)
        return FAIL(error,
                    "off_v and on_v must lie in the range of %g to %g V; change them or the range",
                    range->min, range->max);
    line->max_count = comedi_get_maxdata(line->device, at->subdevice, at->channel);
    if (calibration &&
        comedi_get_softcal_converter(at->subdevice, at->channel, at->range, COMEDI_FROM_PHYSICAL,
                                     calibration, &line->to_counts) == 0)
        return true;
    // With no calibration, the counts span the range evenly.
    line->to_counts = (comedi_polynomial_t){
        .coefficients = {0, line->max_count / (range->max - range->min)},
        .expansion_origin = range->min,
        .order = 1,
    };
    return true;
}

bool line_open(struct card_line *line, comedi_t *device, const struct line_wiring *wiring,
               const comedi_calibration_t *calibration, struct error *error)
{
    *line = (struct card_line){.device = device};
    if (!wiring->present)
        return true;
    int type = card_locate(device, wiring, error);
    if (type < 0)
        return false;
    line->wiring = *wiring;
    line->analog = type == COMEDI_SUBD_AO;
    line->configurable = type == COMEDI_SUBD_DIO;
    if (line->configurable || type == COMEDI_SUBD_DO || type == COMEDI_SUBD_DI)
        return true;
    if (!line->analog)
        error_set(error,
                  "subdevice %u is neither an analogue output nor digital; choose one that is",
                  wiring->subdevice);
    else if (open_analog(line, calibration, error))
        return true;
    line->wiring.present = false; // so that nothing is written to it
    return false;
}

// Not comedi_from_phys(), which turns NaN into full negative scale, nor comedi_from_physical(),
// which does not clamp.
static lsampl_t analog_count(const struct card_line *line, double level)
{
    if (isnan(level))
        level = 0;
    double volts = mix(line->wiring.off_v, line->wiring.on_v, clamp(level, -1, 1));
    const comedi_polynomial_t *to_counts = &line->to_counts;
    double count = 0;
    for (int power = (int)to_counts->order; power >= 0; power--) // Horner's rule
        count = count * (volts - to_counts->expansion_origin) + to_counts->coefficients[power];
    return (lsampl_t)clamp(count + 0.5, 0, line->max_count);
}

static lsampl_t value_for(const struct card_line *line, double level)
{
    if (line->analog)
        return analog_count(line, level);
    bool on = level > 0.5;
    return on != line->wiring.invert;
}

static bool write_value(const struct card_line *line, lsampl_t value)
{
    const struct line_wiring *at = &line->wiring;
    if (line->analog)
        return comedi_data_write(line->device, at->subdevice, at->channel, at->range, AREF_GROUND,
                                 value) >= 0;
    return comedi_dio_write(line->device, at->subdevice, at->channel, value) >= 0;
}

bool line_set(struct card_line *line, double level)
{
    if (!line->wiring.present)
        return true;
    lsampl_t value = value_for(line, level);
    if (line->known && value == line->written)
        return true;
    line->written = value;
    line->known = write_value(line, value);
    return line->known;
}

bool line_modulate(struct card_line *line, double level, size_t tick)
{
    if (!line->analog)
        return line_set(line, pulse_width_step(&line->owed_ticks, level, tick));
    bool has_turn = (tick + line->wiring.channel) % ANALOG_TURN_TICKS == 0;
    if (level > 0 && !has_turn) // turning off never waits
        return true;
    return line_set(line, clamp(level, 0, 1));
}

static bool set_direction(const struct card_line *line, unsigned direction)
{
    if (!line->configurable)
        return true;
    return comedi_dio_config(line->device, line->wiring.subdevice, line->wiring.channel,
                             direction) >= 0;
}

bool line_make_safe(struct card_line *line)
{
    line->known = false;
    line->owed_ticks = 0;
    // The level goes first, so that the pin never drives a stale one.
    bool set = line_set(line, 0);
    bool driven = set_direction(line, COMEDI_OUTPUT);
    return set && driven;
}

bool line_make_input(const struct card_line *line)
{
    return set_direction(line, COMEDI_INPUT);
}

bool line_get(struct card_line *line, bool *on)
{
    unsigned bit = 0;
    bool read =
        comedi_dio_read(line->device, line->wiring.subdevice, line->wiring.channel, &bit) >= 0;
    *on = (bit != 0) != line->wiring.invert;
    return read;
}
