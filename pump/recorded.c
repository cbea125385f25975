// Makes a loop of whole, sound beats from a recording.
#include "pump/recorded.h"

#include "common/beats.h"
#include "common/filter.h"
#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "pump/screen.h"

#define SHORTEST_RECORDING_S 0.25 // about one beat at the fastest rate
#define ENOUGH_S 30.0             // a sound stretch this long is taken without looking further
#define LEAST_S 8.0               // of a flawed recording
#define SLOWEST_BPM 20.0
#define FASTEST_BPM 250.0
enum { MOST_NOTES = 5 };

// A recording this short is repeated, so that its beats can be found.
#define ONE_BEAT_S 2.5
enum { ONE_BEAT_COPIES = 5 };

// Closing the loop.
#define FADE_S 0.12
#define WORTH_A_BEAT_MMHG 0.5 // an earlier end must match the start this much better
enum { LOOP_END_CHOICES = 4 };

struct stretch {
    size_t from, to;
};

// The samples that were asked for, and an `enum flaw` for each.
struct screened {
    const unsigned char *flaws;
    size_t count;
    double start_s, rate_hz;
};

static size_t length_of(struct stretch stretch)
{
    return stretch.to - stretch.from;
}

// The first stretch with no flaw beyond `tolerated` that is long enough, or else the longest.
static struct stretch choose_stretch(const struct screened *screened, enum flaw tolerated,
                                     size_t enough)
{
    struct stretch best = {0};
    size_t from = 0;
    while (from < screened->count && length_of(best) < enough) {
        size_t to = from;
        while (to < screened->count && screened->flaws[to] <= tolerated)
            to++;
        if (to - from > length_of(best))
            best = (struct stretch){.from = from, .to = to};
        from = to + 1;
    }
    return best;
}

// Lists the runs of flaws beyond `tolerated`, each named by its gravest. NULL if there are none;
// the caller frees it.
static char *list_flaws(const struct screened *screened, enum flaw tolerated)
{
    const unsigned char *flaws = screened->flaws;
    struct buffer list = {0};
    size_t runs = 0;
    size_t from = 0;
    while (from < screened->count) {
        enum flaw gravest = FLAW_NONE;
        size_t to = from;
        for (; to < screened->count && flaws[to] > tolerated; to++)
            if (flaws[to] > gravest)
                gravest = flaws[to];
        if (to > from && runs < MOST_NOTES) {
            if (runs > 0)
                buffer_put(&list, ", ");
            buffer_printf(&list, "%s at %.1f to %.1f s", flaw_name(gravest),
                          screened->start_s + (double)from / screened->rate_hz,
                          screened->start_s + (double)to / screened->rate_hz);
        }
        if (to > from)
            runs++;
        from = to + 1;
    }
    if (runs > MOST_NOTES)
        buffer_printf(&list, " and %zu more flaws", runs - MOST_NOTES);
    return list.text;
}

// Of the first `usable` beats, a late one that ends near the pressure at which the first begins.
static size_t choose_last_beat(const struct beat *beats, size_t usable, const double *mmhg)
{
    double start_mmhg = mmhg[beats[0].foot];
    size_t last = usable - 1;
    size_t best = last;
    for (size_t i = last; i > last / 2 && i + LOOP_END_CHOICES > last; i--) {
        double step_mmhg = fabs(mmhg[beats[i].end] - start_mmhg);
        double best_step_mmhg = fabs(mmhg[beats[best].end] - start_mmhg);
        if (step_mmhg < best_step_mmhg - WORTH_A_BEAT_MMHG)
            best = i;
    }
    return best;
}

// From the first foot to a late one. What follows that one is faded into the start, so the loop has
// no step. `mmhg` is by ticks.
static bool close_loop(struct waveform *waveform, const double *mmhg, size_t count)
{
    struct beats beats = beats_find(mmhg, count, TICK_HZ);
    size_t fade = count_of(FADE_S * TICK_HZ);
    size_t usable = beats.count; // those with room for the fade after them
    while (usable > 0 && beats.items[usable - 1].end + fade > count)
        usable--;
    if (usable == 0) {
        free(beats.items);
        return false;
    }
    size_t last = choose_last_beat(beats.items, usable, mmhg);
    size_t from = beats.items[0].foot;
    size_t to = beats.items[last].end;
    free(beats.items);

    *waveform = (struct waveform){
        .mmhg = series_copy(mmhg + from, to - from),
        .count = to - from,
        .rate_hz = TICK_HZ,
        .beat_s = (double)(to - from) * TICK_S / (double)(last + 1),
        .file_start_s = (double)from * TICK_S,
    };
    for (size_t i = 0; i < smaller(fade, waveform->count); i++)
        waveform->mmhg[i] = mix(mmhg[to + i], mmhg[from + i], ease((double)i / (double)fade));
    return true;
}

// A file of a beat or two is laid end to end, less any step between its ends.
static double *resample_to_ticks(const double *mmhg, size_t count, double rate_hz, size_t *ticks)
{
    if ((double)count / rate_hz >= ONE_BEAT_S)
        return filter_resample(mmhg, count, rate_hz, TICK_HZ, ticks);

    // The sample that would come next, by extrapolation, less the first.
    double step_mmhg = 2 * mmhg[count - 1] - mmhg[count - 2] - mmhg[0];
    double *laid = series_new(count * ONE_BEAT_COPIES);
    for (size_t i = 0; i < count * ONE_BEAT_COPIES; i++)
        laid[i] = mmhg[i % count] - step_mmhg * (double)(i % count) / (double)count;
    double *resampled = filter_resample(laid, count * ONE_BEAT_COPIES, rate_hz, TICK_HZ, ticks);
    free(laid);
    return resampled;
}

static bool loop_stretch(struct waveform *waveform, const double *mmhg, size_t count,
                         double rate_hz)
{
    size_t ticks;
    double *resampled = resample_to_ticks(mmhg, count, rate_hz, &ticks);
    bool closed = close_loop(waveform, resampled, ticks);
    free(resampled);
    if (!closed)
        return false;
    if (waveform->beat_s > 60 / SLOWEST_BPM || waveform->beat_s < 60 / FASTEST_BPM) {
        waveform_free(waveform);
        return false;
    }
    return true;
}

static void explain_refusal(struct error *error, const char *flaw_list)
{
    const char *remedy = "choose another start_s, channel or file";
    if (flaw_list)
        error_set(error, "no sound stretch of beats was found: it has %s; %s", flaw_list, remedy);
    else
        error_set(error, "no sound stretch of beats was found; %s", remedy);
}

static void note_flaws(struct buffer *notes, const struct waveform *waveform, const char *flaw_list,
                       bool clipped)
{
    if (flaw_list)
        buffer_printf(notes, "it has %s; only %.1f to %.1f s is played", flaw_list,
                      waveform->file_start_s,
                      waveform->file_start_s + (double)waveform->count * TICK_S);
    if (flaw_list && clipped)
        buffer_put(notes, "; ");
    if (clipped)
        buffer_put(notes, "its peaks are clipped throughout, and are played as recorded");
}

bool waveform_from_signal(struct waveform *waveform, const struct signal *signal, double start_s,
                          double duration_s, struct buffer *notes, struct error *error)
{
    double rate_hz = signal->rate_hz;
    size_t skipped = count_of(start_s * rate_hz);
    size_t count = smaller(less_by(signal->count, skipped), count_of(duration_s * rate_hz));
    if ((double)count < SHORTEST_RECORDING_S * rate_hz)
        return FAIL(error, "the recording lasts %.1f s; start earlier, or use a longer one",
                    (double)signal->count / rate_hz);
    const double *mmhg = signal->values + skipped;
    unsigned char *flaws = screen_pressure(mmhg, count, rate_hz);
    struct screened screened = {
        .flaws = flaws, .count = count, .start_s = start_s, .rate_hz = rate_hz};

    // Clipped peaks are avoided if they can be. Where not even a quarter of the recording is free
    // of them, they are its shape.
    size_t enough = count_of(ENOUGH_S * rate_hz);
    enum flaw tolerated = FLAW_NONE;
    struct stretch stretch = choose_stretch(&screened, tolerated, enough);
    if (length_of(stretch) < smaller(enough, count / 4)) {
        tolerated = FLAW_CLIPPED_PEAK;
        stretch = choose_stretch(&screened, tolerated, enough);
    }
    char *flaw_list = list_flaws(&screened, tolerated);
    free(flaws);

    bool made = false;
    if (length_of(stretch) >= smaller(count_of(LEAST_S * rate_hz), count))
        made = loop_stretch(waveform, mmhg + stretch.from, length_of(stretch), rate_hz);
    if (made) {
        waveform->file_start_s += (double)(skipped + stretch.from) / rate_hz;
        note_flaws(notes, waveform, flaw_list, tolerated == FLAW_CLIPPED_PEAK);
    } else {
        explain_refusal(error, flaw_list);
    }
    free(flaw_list);
    return made;
}
