// Picks the pressure among a recording's signals, and refuses one that cannot be in mmHg.
#include "daq/files/pressure.h"

#include "common/text.h"
#include "common/unit_names.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Plausible bounds, meant to catch a wrong unit and not an unusual recording.
#define HIGHEST_CREDIBLE_MMHG 600.0
#define LOWEST_CREDIBLE_TOP_MMHG 40.0 // 300 mmHg is 40 kPa
#define LOWEST_RATE_HZ 20.0
#define HIGHEST_RATE_HZ 1e5
enum { SAMPLES_PER_ARTEFACT = 20 }; // one in this many may be past belief, as in a flush

// Adds the remedy to `error`.
static void ask_for_channel(const struct recording *recording, const struct read_options *options,
                            struct error *error)
{
    struct buffer list = {0};
    for (size_t i = 0; i < recording->count; i++) {
        if (i > 0)
            buffer_put(&list, ", ");
        buffer_printf(&list, "'%s'", recording->signals[i].label);
    }
    error_set(error, "%s; set %s to one of %s", error->text,
              option_name(options, "--channel", "channel"), list.text);
    free(list.text);
}

// By its label, with or without the unit: "cuff" and "Cuff (kPa)" both do.
static bool answers_to(const struct signal *signal, const char *name)
{
    char *with_unit = text_printf("%s %s", signal->label, signal->unit);
    bool alike = text_alike(signal->label, name) || text_alike(with_unit, name);
    free(with_unit);
    return alike;
}

struct signal *recording_choose(const struct recording *recording,
                                const struct read_options *options, struct error *error)
{
    struct signal *exact = recording_find(recording, options->channel);
    if (exact)
        return exact;
    for (size_t i = 0; i < recording->count; i++)
        if (answers_to(&recording->signals[i], options->channel))
            return &recording->signals[i];
    double number;
    if (text_number(options->channel, &number) && number >= 1 && number <= (double)recording->count)
        return &recording->signals[(size_t)number - 1];

    error_set(error, "there is no channel '%s'", options->channel);
    ask_for_channel(recording, options, error);
    return NULL;
}

static struct signal *find_by_usual_name(const struct recording *recording, enum pressure_kind kind)
{
    // The surest first.
    static const char *const cuff[] = {"cuff", "cuff pressure", "pcuff", "cp",
                                       "nibp", "pressure",      NULL};
    static const char *const arterial[] = {
        "abp", "art", "catheter",       "arterial", "arterial pressure",
        "ibp", "bp",  "blood pressure", "pressure", NULL};
    static const char *const *const names[] = {
        [PRESSURE_CUFF] = cuff, [PRESSURE_ARTERIAL] = arterial};
    for (const char *const *name = names[kind]; *name; name++)
        for (size_t i = 0; i < recording->count; i++)
            if (text_alike(recording->signals[i].label, *name))
                return &recording->signals[i];
    return NULL;
}

// NULL unless just one signal has a unit of pressure.
static struct signal *find_by_unit(const struct recording *recording)
{
    struct signal *found = NULL;
    for (size_t i = 0; i < recording->count; i++) {
        if (unit_in_mmhg(recording->signals[i].unit) == 0)
            continue;
        if (found)
            return NULL;
        found = &recording->signals[i];
    }
    return found;
}

static bool all_the_same(const struct recording *recording)
{
    const struct signal *first = &recording->signals[0];
    for (size_t i = 1; i < recording->count; i++) {
        const struct signal *other = &recording->signals[i];
        if (other->count != first->count ||
            memcmp(other->values, first->values, first->count * sizeof(double)) != 0)
            return false;
    }
    return true;
}

static struct signal *find_pressure(const struct recording *recording, enum pressure_kind kind,
                                    const struct read_options *options, struct error *error)
{
    static const char *const kinds[] = {[PRESSURE_CUFF] = "cuff", [PRESSURE_ARTERIAL] = "arterial"};
    if (options->channel)
        return recording_choose(recording, options, error);
    struct signal *signal = find_by_usual_name(recording, kind);
    if (!signal)
        signal = find_by_unit(recording);
    if (signal)
        return signal;
    if (all_the_same(recording)) // as when there is only one
        return &recording->signals[0];

    error_set(error, "no channel is plainly the %s pressure", kinds[kind]);
    ask_for_channel(recording, options, error);
    return NULL;
}

static bool convert_to_mmhg(struct signal *signal, const struct read_options *options,
                            struct error *error)
{
    const char *scale_name = option_name(options, "--scale and --offset", "scale and offset");
    const char *unit = options->unit ? options->unit : signal->unit;
    bool assumes_mmhg = options->scale == 0 && !*unit;
    double scale = options->scale;
    if (assumes_mmhg)
        scale = 1;
    else if (scale == 0)
        scale = unit_in_mmhg(unit);
    if (scale == 0)
        return FAIL(error, "'%s' is in %s, which is not a unit of pressure; give %s to convert it",
                    signal->label, unit, scale_name);

    double highest_mmhg = 0;
    size_t incredible = 0;
    for (size_t i = 0; i < signal->count; i++) {
        signal->values[i] = (signal->values[i] - options->offset) * scale;
        highest_mmhg = fmax(highest_mmhg, signal->values[i]);
        if (fabs(signal->values[i]) > HIGHEST_CREDIBLE_MMHG)
            incredible++;
    }
    if (incredible > signal->count / SAMPLES_PER_ARTEFACT)
        return FAIL(error, "'%s' reaches %g mmHg, so it may hold counts; give %s to convert it",
                    signal->label, highest_mmhg, scale_name);
    if (assumes_mmhg && highest_mmhg < LOWEST_CREDIBLE_TOP_MMHG)
        return FAIL(error,
                    "'%s' names no unit and never passes %.3g, so it may be kPa or volts; give %s "
                    "(mmHg or kPa), or %s",
                    signal->label, highest_mmhg, option_name(options, "--unit", "unit"),
                    scale_name);
    text_store(signal->unit, sizeof signal->unit, "mmHg");
    return true;
}

struct signal *recording_pressure(struct recording *recording, enum pressure_kind kind,
                                  const struct read_options *options, struct error *error)
{
    struct signal *signal = find_pressure(recording, kind, options, error);
    if (!signal)
        return NULL;
    if (signal->rate_hz < LOWEST_RATE_HZ || signal->rate_hz > HIGHEST_RATE_HZ) {
        error_set(error,
                  "%g samples a second cannot be right for a pulse; set %s if time is not in "
                  "seconds, or %s",
                  signal->rate_hz, option_name(options, "--time-unit", "time_unit"),
                  option_name(options, "--rate", "rate_hz"));
        return NULL;
    }
    for (size_t i = 0; i < recording->count; i++)
        signal_make_even(&recording->signals[i]);
    if (!convert_to_mmhg(signal, options, error))
        return NULL;
    return signal;
}
