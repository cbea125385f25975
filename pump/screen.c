// Screens an arterial recording for gaps, zeroing, flushes, clipping and absence of a pulse.
#include "pump/screen.h"

#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include <stdbool.h>

#define MARGIN_S 0.5     // a catheter rings after a flush
#define FLUSH_MMHG 255.0 // above nearly any systolic pressure, and below a flush bag's 300
#define ZERO_MMHG 3.0    // a line that is open to the air

// A jump is both this steep and this large, from one sample to the next.
#define JUMP_MMHG_S 8000.0 // three times the steepest upstroke
#define JUMP_MMHG 25.0

// A flat run is cut off if the pressure a little to each side of it lies well below.
#define FLAT_MMHG 0.05
#define SHOULDER_S 0.03
#define SHOULDER_BEFORE_MMHG 6.0 // an upstroke is steeper than a fall
#define SHOULDER_AFTER_MMHG 3.0
#define FLAT_PEAK_S 0.05             // cut off for this long, it is a clipped peak
#define FLAT_STRETCH_S 0.3           // and for this long, a clipped stretch
#define STUCK_S (3 * FLAT_STRETCH_S) // as is any flat run of this length

#define PULSE_WINDOW_S 3.0 // holds a whole beat at 20 a minute
#define LEAST_PULSE_MMHG 10.0
enum { HOPS_PER_WINDOW = 3 };

struct screen {
    const double *mmhg;
    size_t count;
    double rate_hz;
    unsigned char *flaws;
};

const char *flaw_name(enum flaw flaw)
{
    static const char *const names[FLAW_COUNT] = {
        [FLAW_NONE] = "sound",
        [FLAW_CLIPPED_PEAK] = "clipped peaks",
        [FLAW_NO_PULSE] = "no pulse",
        [FLAW_JUMP] = "a jump",
        [FLAW_CLIPPED] = "a clipped stretch",
        [FLAW_ZERO] = "a zeroed line",
        [FLAW_FLUSH] = "a catheter flush",
        [FLAW_GAP] = "a gap",
    };
    return names[flaw];
}

static void mark(struct screen *screen, size_t from, size_t to, enum flaw flaw)
{
    size_t margin = count_of(MARGIN_S * screen->rate_hz);
    for (size_t i = less_by(from, margin); i < smaller(to + margin, screen->count); i++)
        if (flaw > screen->flaws[i])
            screen->flaws[i] = (unsigned char)flaw;
}

static enum flaw sample_flaw(const struct screen *screen, size_t i)
{
    double value = screen->mmhg[i];
    if (isnan(value))
        return FLAW_GAP;
    if (value > FLUSH_MMHG)
        return FLAW_FLUSH;
    if (value < ZERO_MMHG)
        return FLAW_ZERO;
    double jump_mmhg = fmax(JUMP_MMHG_S / screen->rate_hz, JUMP_MMHG);
    if (i > 0 && fabs(value - screen->mmhg[i - 1]) > jump_mmhg)
        return FLAW_JUMP;
    return FLAW_NONE;
}

static void mark_samples(struct screen *screen)
{
    size_t from = 0;
    while (from < screen->count) {
        enum flaw flaw = sample_flaw(screen, from);
        size_t to = from + 1;
        while (to < screen->count && sample_flaw(screen, to) == flaw)
            to++;
        if (flaw != FLAW_NONE)
            mark(screen, from, to, flaw);
        from = to;
    }
}

// Coarse converters make flat runs too, but the pressure leaves those gently.
static enum flaw flat_run_flaw(const struct screen *screen, size_t from, size_t to)
{
    double length_s = (double)(to - from) / screen->rate_hz;
    if (length_s < FLAT_PEAK_S)
        return FLAW_NONE;
    if (length_s >= STUCK_S)
        return FLAW_CLIPPED;

    const double *mmhg = screen->mmhg;
    size_t shoulder = larger(count_of(SHOULDER_S * screen->rate_hz), 1);
    double rise_mmhg = mmhg[from] - mmhg[less_by(from, shoulder)];
    double fall_mmhg = mmhg[from] - mmhg[smaller(to + shoulder, screen->count - 1)];
    bool cut_off = rise_mmhg > SHOULDER_BEFORE_MMHG && fall_mmhg > SHOULDER_AFTER_MMHG;
    if (!cut_off)
        return FLAW_NONE;
    if (length_s >= FLAT_STRETCH_S)
        return FLAW_CLIPPED;
    return FLAW_CLIPPED_PEAK;
}

static void mark_flats(struct screen *screen)
{
    size_t from = 0;
    while (from < screen->count) {
        size_t to = from + 1;
        while (to < screen->count && fabs(screen->mmhg[to] - screen->mmhg[from]) <= FLAT_MMHG)
            to++;
        enum flaw flaw = flat_run_flaw(screen, from, to);
        if (flaw != FLAW_NONE)
            mark(screen, from, to, flaw);
        from = to;
    }
}

static void mark_pulseless(struct screen *screen)
{
    size_t window = count_of(PULSE_WINDOW_S * screen->rate_hz);
    for (size_t from = 0; from + window <= screen->count; from += window / HOPS_PER_WINDOW) {
        const double *mmhg = screen->mmhg + from;
        if (series_max(mmhg, window) - series_min(mmhg, window) < LEAST_PULSE_MMHG)
            mark(screen, from, from + window, FLAW_NO_PULSE);
    }
}

unsigned char *screen_pressure(const double *mmhg, size_t count, double rate_hz)
{
    struct screen screen = {
        .mmhg = mmhg, .count = count, .rate_hz = rate_hz, .flaws = memory_new(count, 1)};
    mark_samples(&screen);
    mark_flats(&screen);
    mark_pulseless(&screen);
    return screen.flaws;
}
