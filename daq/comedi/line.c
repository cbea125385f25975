// Analogue and digital lines.
#include "daq/comedi/line.h"

#include "common/units.h"
#include "daq/pulse_width.h"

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
    line->to_counts =
        (comedi_polynomial_t){{0, line->max_count / (range->max - range->min)}, range->min, 1};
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
    bool digital = line->configurable || type == COMEDI_SUBD_DO || type == COMEDI_SUBD_DI;
    line->wiring.present =
        digital ||
        (line->analog
             ? open_analog(line, calibration, error)
             : FAIL(error,
                    "subdevice %u is neither an analogue output nor digital; choose one that is",
                    wiring->subdevice));
    return line->wiring.present;
}

// Not comedi_from_phys(), which turns NaN into full negative scale, nor comedi_from_physical(),
// which does not clamp.
static lsampl_t analog_count(const struct card_line *line, double level)
{
    double volts =
               mix(line->wiring.off_v, line->wiring.on_v, isnan(level) ? 0 : clamp(level, -1, 1)),
           count = 0;
    for (unsigned power = line->to_counts.order + 1; power-- > 0;)
        count = count * (volts - line->to_counts.expansion_origin) +
                line->to_counts.coefficients[power];
    return (lsampl_t)clamp(count + 0.5, 0, line->max_count);
}

bool line_set(struct card_line *line, double level)
{
    const struct line_wiring *at = &line->wiring;
    if (!at->present)
        return true;
    lsampl_t value = line->analog ? analog_count(line, level) : (level > 0.5) != at->invert;
    if (line->known && value == line->written)
        return true;
    line->written = value;
    line->known =
        (line->analog ? comedi_data_write(line->device, at->subdevice, at->channel, at->range,
                                          AREF_GROUND, value)
                      : comedi_dio_write(line->device, at->subdevice, at->channel, value)) >= 0;
    return line->known;
}

bool line_modulate(struct card_line *line, double level, size_t tick)
{
    // A write to a USB card takes much of a tick, so slow outputs take turns.
    enum { ANALOG_TICKS = 10 };
    if (line->analog)
        return (level > 0 && (tick + line->wiring.channel) % ANALOG_TICKS) ||
               line_set(line, clamp(level, 0, 1));
    return line_set(line, pulse_width_step(&line->owed, level, tick));
}

bool line_make_safe(struct card_line *line)
{
    line->known = false;
    line->owed = 0;
    // The level goes first, so that the pin never drives a stale one.
    bool set = line_set(line, 0);
    bool driven =
        !line->configurable || comedi_dio_config(line->device, line->wiring.subdevice,
                                                 line->wiring.channel, COMEDI_OUTPUT) >= 0;
    return set && driven;
}

bool line_get(struct card_line *line, bool *on)
{
    unsigned bit = 0;
    bool read =
        comedi_dio_read(line->device, line->wiring.subdevice, line->wiring.channel, &bit) >= 0;
    *on = (bit != 0) != line->wiring.invert;
    return read;
}
