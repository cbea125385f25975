// A prediction-error fit, in stages from rough guesses.
#include "rig/bench/cuff_fit.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"
#include "rig/bench/cuff_parameters.h"

#include <string.h>

#define FALLING_MMHG_S 10     // faster than air cools, so the valve is surely open
#define CONVERGED_SHARE 0.995 // of the error, from one round to the next
enum { ROUND_ITERATIONS = 4, MOST_ROUNDS = 20 };

// The first guesses.
#define LEAST_DRIVE 0.1 // this and the next keep a quotient finite
#define LEAST_DRIVE_S 0.01
#define LEAST_BLEED_MMHG_S 0.1
#define MOST_BLEED_MMHG_S 1e4
#define FIRST_FULL_DRIVE 0.9   // below the highest drive, or the solver could not feel it
#define MOST_THRESHOLD 0.85    // and this below that
enum { PUMP_STOP_BLOCKS = 6 }; // for the pump to run down

_Static_assert((int)PARAMETER_COUNT <= (int)FIT_MOST_PARAMETERS, "the solver has room");

// The parameters [first, end), against the first `count` blocks.
struct stage {
    enum cuff_parameter first, end;
    size_t count;
    const struct cuff_fit *fit;
};

static void stage_residuals(const double *free_parameters, const void *data, double *residuals)
{
    const struct stage *stage = data;
    const struct cuff_block *blocks = stage->fit->blocks;
    double x[PARAMETER_COUNT];
    memcpy(x, stage->fit->parameters, sizeof x);
    memcpy(x + stage->first, free_parameters, (stage->end - stage->first) * sizeof *x);
    struct cuff_model model = cuff_model_of(x, stage->fit->pulsed);
    cuff_fit_predict(&model, blocks, stage->count, residuals);
    for (size_t i = 0; i < stage->count; i++)
        residuals[i] = blocks[i].weight * (residuals[i] - blocks[i].sensor_mmhg);
    cuff_prior_residuals(x, residuals + stage->count);
}

// Errors within the prediction's memory are not independent, so the solver's SDs are widened. The
// SD of a logarithm is the value's relative SD.
static struct cuff_model errors_of(const struct fit *solver, const struct cuff_model *model)
{
    double widening = sqrt(2 * CUFF_MEMORY_S / CUFF_BLOCK_S);
    return (struct cuff_model){
        .inflate_mmhg_s = widening * solver->sd[LOG_INFLATE] * model->inflate_mmhg_s,
        .bleed_mmhg_s = widening * solver->sd[LOG_BLEED] * model->bleed_mmhg_s,
        .bleed_threshold = widening * solver->sd[BLEED_THRESHOLD],
    };
}

static bool solve_stage(struct cuff_fit *fit, struct stage stage)
{
    stage.fit = fit;
    struct fit solver = {.residuals = stage_residuals,
                         .data = &stage,
                         .point_count = stage.count + CUFF_PRIOR_COUNT,
                         .parameter_count = stage.end - stage.first};
    size_t size = solver.parameter_count * sizeof(double);
    memcpy(solver.parameters, fit->parameters + stage.first, size);
    // The solver's own test of convergence asks for far more digits than an acquisition can give.
    double last_rms = INFINITY;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!fit_solve(&solver, ROUND_ITERATIONS))
            return false;
        if (solver.rms > CONVERGED_SHARE * last_rms)
            break;
        last_rms = solver.rms;
    }
    memcpy(fit->parameters + stage.first, solver.parameters, size);
    fit->model = cuff_made_physical(cuff_model_of(fit->parameters, fit->pulsed));
    fit->rms_mmhg = solver.rms;
    if (solver.parameter_count == PARAMETER_COUNT)
        fit->sd = errors_of(&solver, &fit->model);
    return true;
}

void cuff_fit_add(struct cuff_fit *fit, const struct capture *capture, bool dithered)
{
    struct span span = capture_phases(capture, PHASE_INFLATE, PHASE_DUMP);
    size_t count = span_length(span) / CUFF_PULSE_TICKS;
    fit->blocks = memory_resize(fit->blocks, fit->count + count + 1, sizeof *fit->blocks);
    cuff_blocks_fill(fit->blocks + fit->count, count, capture, span.from, dithered);
    fit->count += count;
}

// When the pump stops dead at the top, the sensor loses the hose's drop.
static double drop_per_drive_mmhg(const struct cuff_block *blocks, size_t count)
{
    size_t stop = count - 1;
    while (stop > 0 && blocks[stop].pump.share < 1)
        stop--;
    size_t after = smaller(stop + PUMP_STOP_BLOCKS, count - 1);
    double drop_mmhg = blocks[stop].sensor_mmhg - blocks[after].sensor_mmhg;
    if (drop_mmhg > 0)
        return drop_mmhg / fmax(blocks[stop].pump.mean, LEAST_DRIVE);
    return 0;
}

// With no dead band, and the stiffness from the drive that each span of pressure took.
static void guess_filling(struct cuff_fit *fit, size_t count)
{
    double drop_mmhg = drop_per_drive_mmhg(fit->blocks, count);
    double drive_s[CUFF_KNOTS] = {0}; // spent between each knot and the next
    size_t span = 0;
    for (size_t i = 0; i < count; i++) {
        const struct cuff_block *block = &fit->blocks[i];
        double bladder_mmhg = block->sensor_mmhg - drop_mmhg * block->pump.mean;
        while (span + 2 < CUFF_KNOTS && bladder_mmhg > cuff_knots_mmhg[span + 1])
            span++;
        drive_s[span] += block->pump.mean * CUFF_BLOCK_S;
    }

    // The rate at full drive. The last span was only partly filled, so it and any above it take the
    // rate of the one before.
    double log_rates[CUFF_KNOTS];
    for (size_t i = 0; i < CUFF_KNOTS; i++) {
        size_t filled = smaller(i, less_by(span, 1));
        double span_mmhg = cuff_knots_mmhg[filled + 1] - cuff_knots_mmhg[filled];
        log_rates[i] = log(span_mmhg / fmax(drive_s[filled], LEAST_DRIVE_S));
    }

    double *x = fit->parameters;
    cuff_parameters_usual(x);
    x[LOG_INFLATE] = log_rates[CUFF_RATED_KNOT];
    for (size_t i = 0; i < CUFF_RATED_KNOT; i++)
        x[LOG_STIFFNESS + i] = log_rates[i] - x[LOG_INFLATE];
    x[HOSE] = drop_mmhg / exp(x[LOG_INFLATE]);
}

// Scales the valve to pass in all what the cuff lost over `bleeding`. Returns the sum of squares.
static double score_valve(struct cuff_fit *fit, struct span bleeding, double *residuals)
{
    const struct cuff_block *blocks = fit->blocks;
    const struct cuff_model model = cuff_model_of(fit->parameters, fit->pulsed);
    double lost = 0;   // the flow's integral, by the fall in pressure
    double passed = 0; // and by the opening, for a valve of 1 mmHg/s
    double armature = 0;
    for (size_t i = bleeding.from; i < bleeding.to; i++) {
        double mmhg = blocks[i].sensor_mmhg;
        armature = cuff_armature(armature, blocks[i].bleed.mean, model.bleed_backlash);
        lost += (blocks[i - 1].sensor_mmhg - mmhg) / cuff_stiffness(&model, mmhg);
        passed += cuff_bleed_opening(&model, armature, mmhg) * cuff_orifice(mmhg) * CUFF_BLOCK_S;
    }
    double bleed_mmhg_s = lost / (passed * (1 - model.cooling_share));
    fit->parameters[LOG_BLEED] = log(clamp(bleed_mmhg_s, LEAST_BLEED_MMHG_S, MOST_BLEED_MMHG_S));

    struct stage none_free = {.count = bleeding.to, .fit = fit};
    stage_residuals(fit->parameters, &none_free, residuals);
    return series_dot(residuals, residuals, bleeding.to);
}

// The least drive at which the cuff was seen to fall briskly.
static double least_open_drive(const struct cuff_fit *fit, struct span bleeding)
{
    double fastest_mmhg_s = 0;
    for (size_t i = bleeding.from; i < bleeding.to; i++)
        fastest_mmhg_s = fmax(fastest_mmhg_s, -cuff_blocks_rate(fit->blocks, bleeding.to, i));
    double brisk_mmhg_s = fmin(FALLING_MMHG_S, fastest_mmhg_s / 2);
    double drive = 1;
    for (size_t i = bleeding.from; i < bleeding.to; i++)
        if (-cuff_blocks_rate(fit->blocks, bleeding.to, i) > brisk_mmhg_s)
            drive = fmin(drive, fit->blocks[i].bleed.mean);
    return drive;
}

// A shut valve gives the solver no slope to follow, so it starts from the best of a coarse grid.
static void guess_valves(struct cuff_fit *fit, size_t from)
{
    // How far the threshold lies below the least open drive: little for a small cuff.
    static const double margins[] = {-0.04, -0.02, 0,    0.015, 0.03, 0.06,
                                     0.1,   0.16,  0.24, 0.35,  0.5};
    static const struct {
        double backlash, power, least;
    } shapes[] = {
        {.backlash = 0.005, .power = 1, .least = 0.03},
        {.backlash = 0.025, .power = 1, .least = 0.06},
        {.backlash = 0.05, .power = 1, .least = 0.1},
        {.backlash = 0.005, .power = 1.6, .least = 0.15},
        {.backlash = 0.025, .power = 1.6, .least = 0.08},
        {.backlash = 0.05, .power = 1.6, .least = 0.045},
    };

    struct span bleeding = {.from = from, .to = from};
    while (bleeding.to < fit->count && fit->blocks[bleeding.to].dump_share == 0)
        bleeding.to++;
    double open_drive = least_open_drive(fit, bleeding);

    double best = INFINITY;
    double *residuals = series_new(bleeding.to + CUFF_PRIOR_COUNT);
    struct cuff_fit trial = *fit;
    double *x = trial.parameters;
    x[BLEED_FULL] = FIRST_FULL_DRIVE;
    for (size_t m = 0; m < COUNT_OF(margins); m++) {
        for (size_t s = 0; s < COUNT_OF(shapes); s++) {
            x[BLEED_THRESHOLD] = clamp(open_drive - margins[m], 0, MOST_THRESHOLD);
            x[BLEED_BACKLASH] = shapes[s].backlash;
            x[LOG_BLEED_POWER] = log(shapes[s].power);
            x[LOG_BLEED_LEAST] = log(shapes[s].least);
            double score = score_valve(&trial, bleeding, residuals);
            if (score < best) {
                best = score;
                *fit = trial;
            }
        }
    }
    fit->parameters[LOG_DUMP] = fit->parameters[LOG_BLEED];
    free(residuals);
}

bool cuff_fit_first(struct cuff_fit *fit, bool pulsed)
{
    size_t shut = 1; // blocks before the bleed valve is first driven
    while (shut < fit->count && fit->blocks[shut].bleed.share == 0)
        shut++;
    if (shut >= fit->count)
        return false;
    fit->pulsed = pulsed;

    // A few at a time, since all at once from a rough guess can end in a false minimum.
    const struct stage pump = {.first = LOG_INFLATE, .end = LOG_COOLING, .count = shut};
    const struct stage pump_and_cuff = {.first = LOG_INFLATE, .end = LOG_DUMP, .count = shut};
    const struct stage valves = {.first = LOG_DUMP, .end = PARAMETER_COUNT, .count = fit->count};
    guess_filling(fit, shut);
    if (!solve_stage(fit, pump))
        return false;
    if (!solve_stage(fit, pump_and_cuff))
        return false;
    guess_valves(fit, shut);
    if (!solve_stage(fit, valves))
        return false;
    return cuff_fit_again(fit);
}

bool cuff_fit_again(struct cuff_fit *fit)
{
    return solve_stage(
        fit, (struct stage){.first = LOG_INFLATE, .end = PARAMETER_COUNT, .count = fit->count});
}
