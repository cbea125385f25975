// Reads a gauge: the operator does, or on the twin the simulation.
#include "rig/characterise/gauge.h"

#include "rig/characterise/acquire.h"
#include "rig/ui/prompt.h"

#define CUFF_SETTLING_S 3.0
#define READ_S 5.0
// The line's waveform: the first pressure for a while, and then the second for longer than is
// needed.
enum { LEVEL_HZ = 2, FIRST_LEVEL_S = 6, LEVEL_COUNT = 120 * LEVEL_HZ };

// Looks at the gauge while a segment lasts.
struct gauge {
    const struct bench *bench;
    enum channel channel;
    unsigned segment, looks;
    double sum_mmhg;
};

static void ask_for_reading(enum channel channel)
{
    const char *place = "line, level with the artery,";
    if (channel == CHANNEL_CUFF)
        place = "cuff";
    fprintf(stderr, "\n\aRead the gauge on the %s now.\n", place);
}

static void look_at_gauge(void *context, const struct capture *capture)
{
    struct gauge *gauge = context;
    if (capture->count == 0)
        return;
    const struct mark *latest = &capture->marks[capture->count - 1];
    if (latest->phase != PHASE_SWEEP || latest->segment != gauge->segment)
        return;
    const struct attendant *attendant = bench_attendant(gauge->bench);
    if (attendant)
        gauge->sum_mmhg += attendant->gauge_mmhg(gauge->bench->plant, gauge->channel);
    else if (gauge->looks == 0)
        ask_for_reading(gauge->channel);
    gauge->looks++;
}

// Each of these two returns the segment in which the gauge is read.
static unsigned hold_cuff(struct segments *segments, struct gauge_point point)
{
    segments_add(
        segments,
        (struct segment){.kind = SEGMENT_MOVE, .phase = PHASE_INFLATE, .to_mmhg = point.from_mmhg});
    segments_add(
        segments,
        (struct segment){.kind = SEGMENT_MOVE, .phase = PHASE_INFLATE, .to_mmhg = point.mmhg});
    segments_add(
        segments,
        (struct segment){.kind = SEGMENT_SEAL, .phase = PHASE_HOLD, .duration_s = CUFF_SETTLING_S});
    return segments_add(
        segments,
        (struct segment){.kind = SEGMENT_SEAL, .phase = PHASE_SWEEP, .duration_s = READ_S});
}

static unsigned hold_line(struct segments *segments, double levels[LEVEL_COUNT],
                          struct gauge_point point)
{
    for (int i = 0; i < LEVEL_COUNT; i++) {
        if (i < FIRST_LEVEL_S * LEVEL_HZ)
            levels[i] = point.from_mmhg;
        else
            levels[i] = point.mmhg;
    }
    segments_add(
        segments,
        (struct segment){.kind = SEGMENT_REST, .phase = PHASE_HOLD, .duration_s = FIRST_LEVEL_S});
    return segments_add(
        segments,
        (struct segment){.kind = SEGMENT_REST, .phase = PHASE_SWEEP, .duration_s = READ_S});
}

bool gauge_read(struct characterisation *job, struct gauge_point point,
                struct gauge_reading *reading, struct error *error)
{
    double levels[LEVEL_COUNT];
    struct waveform line = {.mmhg = levels, .count = LEVEL_COUNT, .rate_hz = LEVEL_HZ, .beat_s = 1};
    const struct waveform *played = NULL;
    struct segments segments = {0};
    struct gauge gauge = {.bench = job->bench, .channel = point.channel};
    if (point.channel == CHANNEL_CUFF) {
        gauge.segment = hold_cuff(&segments, point);
    } else {
        gauge.segment = hold_line(&segments, levels, point);
        played = &line;
    }
    segments_add(&segments, (struct segment){.kind = SEGMENT_DUMP, .phase = PHASE_DUMP});

    struct acquisition acquisition = {.observer = {.notify = look_at_gauge, .context = &gauge}};
    if (!acquire_play(job, played, &segments, acquisition, error))
        return false;
    reading->span = capture_segment(&job->bench->capture, gauge.segment);
    if (!bench_attendant(job->bench))
        return prompt_number(&reading->mmhg, "What did the gauge show, in mmHg?", error);
    reading->mmhg = gauge.sum_mmhg / gauge.looks;
    return true;
}
