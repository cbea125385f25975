// Tracking on the default twin and on 50 seeded benches, beside open loop. Arguments name
// recordings to play as well.
#include "common/memory.h"
#include "common/series.h"
#include "common/text.h"
#include "common/units.h"
#include "daq/files/files.h"
#include "pump/reach.h"
#include "pump/recorded.h"
#include "tests/rigging.h"

#include <string.h>

#include <gsl/gsl_errno.h>

// A seeded bench can reach what its own model plays this well. The default twin plays everything.
#define REACH_SYNTHETIC_MMHG 0.3
#define REACH_RECORDED_MMHG 0.7
enum { BENCHES = 50, MOST_CASES = 4000, MOST_RECORDS = 32, CASES_A_BENCH = 12 };

struct tally {
    double rmse[MOST_CASES], worst_sbp, worst_dbp;
    size_t count, beyond, failed, over;
    unsigned most_beats;
};

struct stimuli {
    struct waveform waveforms[100];
    size_t count;
    double reach_mmhg, target_mmhg;
};

static bool within_reach(const struct rigging *rigging, const struct stimuli *set, size_t index)
{
    struct reach reach =
        reach_of(&set->waveforms[index], &rigging->phantom.pump, &rigging->bench->bridge);
    return fmax(reach.rmse, fmax(fabs(reach.sbp_error), fabs(reach.dbp_error))) <= set->reach_mmhg;
}

static void try_one(struct tally *tally, struct rigging *rigging, const struct stimuli *set,
                    size_t index, enum control_mode mode)
{
    const struct waveform *waveform = &set->waveforms[index];
    struct segments segments = deflation_from(fmin(waveform_beats(waveform).sbp + 30, 250), 15);
    struct played played = rigging_play(rigging, waveform, &segments, mode);
    recording_free(&played.recording);
    if (!played.finished || !played.settled) {
        tally->failed++;
        return;
    }
    tally->rmse[tally->count++] = played.rmse;
    tally->over += played.rmse > set->target_mmhg;
    tally->worst_sbp = fmax(tally->worst_sbp, fabs(played.sbp_error));
    tally->worst_dbp = fmax(tally->worst_dbp, fabs(played.dbp_error));
    tally->most_beats = (unsigned)larger(tally->most_beats, played.settling_beats);
}

static void print_row(const char *name, struct tally *tally)
{
    printf("| %s | %zu | %zu | %zu | %.2f | %.2f | %zu | %.2f | %.2f | %u |\n", name, tally->count,
           tally->beyond, tally->failed, series_median(tally->rmse, tally->count),
           series_max(tally->rmse, tally->count), tally->over, tally->worst_sbp, tally->worst_dbp,
           tally->most_beats);
    fflush(stdout);
    memset(tally, 0, sizeof *tally);
}

static void try_set(const char *name, const struct stimuli *set, struct tally *tally)
{
    char row[80];
    for (int benches = 0; set->count && benches <= BENCHES; benches += BENCHES) {
        for (enum control_mode mode = CONTROL_CLOSED_LOOP; mode <= CONTROL_OPEN_LOOP; mode++) {
            // Each seeded bench plays a share of the set, so that together they play all of it.
            size_t stride = benches ? (set->count + CASES_A_BENCH - 1) / CASES_A_BENCH : 1;
            stride *= benches && mode == CONTROL_OPEN_LOOP ? 5 : 1;
            for (int seed = benches ? 1 : 0; seed <= benches; seed++) {
                char *yaml = seed ? random_bench((unsigned)seed) : text_copy("");
                struct rigging *rigging = rigging_new(yaml, 1);
                for (size_t i = (size_t)seed % stride; i < set->count; i += stride) {
                    if (seed && !within_reach(rigging, set, i))
                        tally->beyond++;
                    else
                        try_one(tally, rigging, set, i, mode);
                }
                rigging_free(rigging);
                free(yaml);
            }
            snprintf(row, sizeof row, "%s, %s, %s", name, benches ? "50 benches" : "default twin",
                     mode == CONTROL_OPEN_LOOP ? "open loop" : "closed loop");
            print_row(row, tally);
        }
    }
}

static void make_grid(struct stimuli *set)
{
    static const double rates[] = {40, 60, 80, 120, 160, 200};
    static const double pressures[][2] = {{60, 40},   {100, 40},  {140, 40},  {100, 80},
                                          {120, 80},  {180, 80},  {140, 120}, {180, 120},
                                          {220, 120}, {220, 160}, {220, 200}};
    for (size_t r = 0; r < COUNT_OF(rates); r++)
        for (size_t p = 0; p < COUNT_OF(pressures); p++)
            set->waveforms[set->count++] = waveform_synthesise(
                &(struct pulse){pressures[p][0], pressures[p][1], rates[r], 0.36}, 0);
}

static void load_records(struct stimuli *set, int count, char *paths[])
{
    for (int i = 0; i < count && i < MOST_RECORDS; i++) {
        struct recording recording;
        struct buffer notes = {0};
        struct error error;
        const struct signal *signal =
            recording_read(&recording, paths[i], &(struct read_options){0}, &error)
                ? recording_pressure(&recording, PRESSURE_ARTERIAL, &(struct read_options){0},
                                     &error)
                : NULL;
        if (!signal ||
            !waveform_from_signal(&set->waveforms[set->count++], signal, 0, 240, &notes, &error)) {
            fprintf(stderr, "%s\n", error.text);
            abort();
        }
        free(notes.text);
        recording_free(&recording);
    }
}

static void play_an_hour(unsigned seed)
{
    char *yaml = random_bench(seed);
    struct rigging *rigging = rigging_new(yaml, 1);
    struct waveform waveform = waveform_synthesise(&(struct pulse){130, 80, 97, 0.36}, 0);
    struct segments segments = {.items = {{SEGMENT_REST, PHASE_REST, .duration_s = 3600}},
                                .count = 1};
    struct played played = rigging_play(rigging, &waveform, &segments, CONTROL_CLOSED_LOOP);
    const struct signal *target = recording_find(&played.recording, "target"),
                        *catheter = recording_find(&played.recording, "catheter");
    size_t minute = (size_t)60 * 250, last = target->count - minute - 250;
    printf("An hour on bench %u: %.3f mmHg RMS in the first minute, %.3f in the last.\n", seed,
           series_rms_difference(target->values, catheter->values, minute),
           series_rms_difference(target->values + last, catheter->values + last, minute));
    recording_free(&played.recording);
    waveform_free(&waveform);
    rigging_free(rigging);
    free(yaml);
}

int main(int count, char *words[])
{
    struct stimuli grid = {.reach_mmhg = REACH_SYNTHETIC_MMHG, .target_mmhg = 0.5},
                   records = {.reach_mmhg = REACH_RECORDED_MMHG, .target_mmhg = 1};
    struct tally *tally = memory_new(1, sizeof *tally);
    gsl_set_error_handler_off();
    make_grid(&grid);
    load_records(&records, count - 1, words + 1);
    puts("| Waveforms | Played | Beyond reach | Failed | Median RMS | Worst RMS | Over target | "
         "Worst SBP | Worst DBP | Beats to settle |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    try_set("Grid", &grid, tally);
    try_set("Records", &records, tally);
    putchar('\n');
    play_an_hour(1);
    play_an_hour(2);
    free(tally);
    return 0;
}
