// A prediction-error fit. Weak priors hold whatever a take does not show at the value of ideal
// parts.
#include "rig/cuff_fit.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#include <string.h>

#define MEMORY_S 0.5          // over which the prediction is drawn back to the measurement
#define BRISK_MMHG_S 8.0      // above this an error counts as a share of the rate
#define PRIOR_MMHG 0.15       // what one spread from a prior costs, as the error of one block
#define KNOT_SPREAD 0.5       // of the logarithm of stiffness, from one knot to the next
#define FALLING_MMHG_S 10     // faster than air cools, so the valve is surely open
#define LEAST_VALVE_SPAN 0.02 // of drive, from shut to fully open
#define STRAIGHT_POWER 0.005  // either side of 1; a straight valve costs the tick less
#define CONVERGED_SHARE 0.995 // of the error, from one round to the next
enum { RATE_REACH_BLOCKS = 3, PUMP_STOP_BLOCKS = 6, ROUND_ITERATIONS = 4, MOST_ROUNDS = 20 };

// Scales are fitted as logarithms.
enum parameter {
    LOG_INFLATE,
    DROOP_SHARE, // at 100 mmHg
    PUMP_THRESHOLD,
    LOG_PUMP_LAG,
    HOSE,
    COOLING_SHARE,
    LOG_COOLING,
    LEAK,
    LOG_STIFFNESS, // at each knot but the rated one
    LOG_DUMP = LOG_STIFFNESS + CUFF_KNOTS - 1,
    LOG_BLEED,
    BLEED_THRESHOLD,
    BLEED_FULL,
    LOG_BLEED_POWER,
    LOG_BLEED_LEAST,
    BLEED_BACKLASH,
    BLEED_ASSIST,
    PARAMETER_COUNT
};
_Static_assert((int)PARAMETER_COUNT <= (int)FIT_MOST_PARAMETERS, "the solver has room");

static const struct {
    enum parameter parameter;
    double usual, spread;
} priors[] = {
    {DROOP_SHARE, 0, 0.5},
    {PUMP_THRESHOLD, 0, 0.5},
    {LOG_PUMP_LAG, -3, 1},
    {HOSE, 0, 1},
    {COOLING_SHARE, 0, 0.1},
    {LOG_COOLING, 0.5, 0.5},
    {LEAK, 0, 0.1},
    {LOG_DUMP, 4, 5},
    {BLEED_FULL, 1, 0.1},
    {LOG_BLEED_POWER, 0, 0.3},
    {LOG_BLEED_LEAST, -2.5, 0.7},
    {BLEED_BACKLASH, 0, 0.05},
    {BLEED_ASSIST, 0, 0.02},
};
enum { PRIOR_COUNT = COUNT_OF(priors) + CUFF_KNOTS - 1 };

static double bounded_exp(double logarithm, double low, double high)
{
    return clamp(exp(logarithm), low, high);
}

static double log_stiffness(const double *x, size_t knot)
{
    if (knot == CUFF_RATED_KNOT)
        return 0;
    return x[LOG_STIFFNESS + knot - (knot > CUFF_RATED_KNOT)];
}

static struct cuff_model model_of(const double *x, bool pulsed)
{
    struct cuff_model model = {
        .inflate_mmhg_s = bounded_exp(x[LOG_INFLATE], 0.1, 1e4),
        .inflate_threshold = clamp(x[PUMP_THRESHOLD], -1, 0.95),
        .inflate_lag_s = bounded_exp(x[LOG_PUMP_LAG], 0.002, 0.5),
        .bleed_mmhg_s = bounded_exp(x[LOG_BLEED], 0.1, 1e5),
        .bleed_threshold = clamp(x[BLEED_THRESHOLD], -1, 0.95),
        .bleed_full = 1,
        .bleed_assist = clamp(x[BLEED_ASSIST], -0.5, 0.5),
        .dump_mmhg_s = bounded_exp(x[LOG_DUMP], 0.1, 1e5),
        .leak_mmhg_s = clamp(x[LEAK], -50, 50),
        .hose_s = clamp(x[HOSE], -10, 10),
        .cooling_share = clamp(x[COOLING_SHARE], -0.6, 0.6),
        .cooling_s = bounded_exp(x[LOG_COOLING], 0.5, 10),
    };
    model.inflate_droop_per_s =
        clamp(x[DROOP_SHARE], -0.5, 0.9) * model.inflate_mmhg_s / CUFF_RATED_MMHG;
    if (pulsed) {
        model.bleed_least = bounded_exp(x[LOG_BLEED_LEAST], 1e-3, 0.8);
        // Its flow goes nearly as the pulse's length, so the prior holds the curve tighter.
        model.bleed_power = bounded_exp(x[LOG_BLEED_POWER] / 10, 0.3, 4);
    } else {
        model.bleed_power = bounded_exp(x[LOG_BLEED_POWER], 0.3, 4);
        model.bleed_full = clamp(x[BLEED_FULL], model.bleed_threshold + LEAST_VALVE_SPAN, 1.5);
        model.bleed_backlash = fmin(fabs(x[BLEED_BACKLASH]), 0.4);
    }
    for (size_t i = 0; i < CUFF_KNOTS; i++)
        model.stiffness[i] = bounded_exp(log_stiffness(x, i), 2e-3, 50);
    return model;
}

// The solver may take these below zero, since a bound at an ideal part's value would stall it.
static struct cuff_model made_physical(struct cuff_model model)
{
    double *const members[] = {&model.inflate_threshold, &model.bleed_threshold, &model.leak_mmhg_s,
                               &model.hose_s, &model.cooling_share};
    for (size_t i = 0; i < COUNT_OF(members); i++)
        *members[i] = fmax(*members[i], 0);
    model.bleed_full = fmax(model.bleed_full, model.bleed_threshold + LEAST_VALVE_SPAN);
    if (model.bleed_full > 1) { // the same curve, as far as a drive can go
        model.bleed_mmhg_s *= cuff_bleed_opening(&model, 1, CUFF_RATED_MMHG);
        model.bleed_full = 1;
    }
    if (fabs(model.bleed_power - 1) < STRAIGHT_POWER)
        model.bleed_power = 1;
    return model;
}

// A first-order lag over one block of steady input.
struct block_lag {
    double at_end, on_average; // the shares of the starting gap that are left
    double state;
};

static struct block_lag block_lag_new(double lag_s)
{
    double at_end = exp(-CUFF_BLOCK_S / lag_s);
    return (struct block_lag){.at_end = at_end, .on_average = (1 - at_end) * lag_s / CUFF_BLOCK_S};
}

// Returns the block's mean.
static double block_lag_step(struct block_lag *lag, double input)
{
    double gap = lag->state - input;
    if (fabs(gap) < 1e-12) // or it would decay into slow subnormal numbers
        gap = 0;
    lag->state = input + gap * lag->at_end;
    return input + gap * lag->on_average;
}

// A valve's armature moves only once the drive has taken up the backlash.
static double trail(double armature, double drive, double backlash)
{
    return clamp(armature, drive - backlash, drive + backlash);
}

void cuff_fit_predict(const struct cuff_model *model, const struct cuff_block *blocks, size_t count,
                      double *sensor_mmhg)
{
    struct block_lag pump = block_lag_new(model->inflate_lag_s);
    struct block_lag valves = block_lag_new(CUFF_VALVE_LAG_S);
    double bladder = 0, warmth = 0, armature = 0;
    for (size_t i = 0; i < count; i++) {
        const struct cuff_block *block = &blocks[i];
        double sensor = block->sensor_mmhg;
        if (block->starts_take)
            bladder = warmth = armature = pump.state = valves.state = 0;

        armature = trail(armature, block->bleed.mean, block->dithered ? 0 : model->bleed_backlash);
        double vents = model->dump_mmhg_s * block->dump_share;
        if (block->bleed.share > 0)
            vents += model->bleed_mmhg_s * block->bleed.share *
                     cuff_bleed_opening(model, armature, sensor);
        double pumping = block->pump.share * cuff_pump_share(model, block->pump.mean);
        double flow = block_lag_step(&pump, pumping) * cuff_full_pump_flow(model, sensor) -
                      block_lag_step(&valves, vents) * cuff_orifice(sensor);

        double rise = cuff_stiffness(model, bladder) *
                      (flow - model->leak_mmhg_s * sensor / CUFF_RATED_MMHG) * CUFF_BLOCK_S;
        double cooling = warmth / model->cooling_s * CUFF_BLOCK_S;
        sensor_mmhg[i] = bladder + (rise - cooling) / 2 + model->hose_s * flow;
        warmth += model->cooling_share * rise - cooling;
        bladder += rise - cooling + (sensor - sensor_mmhg[i]) * (CUFF_BLOCK_S / MEMORY_S);
    }
}

// Some of the parameters, against the first `count` blocks.
struct stage {
    enum parameter first, end;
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
    struct cuff_model model = model_of(x, stage->fit->pulsed);
    cuff_fit_predict(&model, blocks, stage->count, residuals);
    for (size_t i = 0; i < stage->count; i++)
        residuals[i] = blocks[i].weight * (residuals[i] - blocks[i].sensor_mmhg);

    double *prior = residuals + stage->count;
    for (size_t i = 0; i < COUNT_OF(priors); i++)
        *prior++ = PRIOR_MMHG * (x[priors[i].parameter] - priors[i].usual) / priors[i].spread;
    for (size_t i = 1; i < CUFF_KNOTS; i++)
        *prior++ = PRIOR_MMHG * (log_stiffness(x, i) - log_stiffness(x, i - 1)) / KNOT_SPREAD;
}

static bool solve_stage(struct cuff_fit *fit, struct stage stage)
{
    stage.fit = fit;
    struct fit solver = {.residuals = stage_residuals,
                         .data = &stage,
                         .point_count = stage.count + PRIOR_COUNT,
                         .parameter_count = stage.end - stage.first};
    size_t size = solver.parameter_count * sizeof(double);
    memcpy(solver.parameters, fit->parameters + stage.first, size);
    // The solver's own test of convergence asks for far more digits than a take can give.
    double last_rms = INFINITY;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!fit_solve(&solver, ROUND_ITERATIONS))
            return false;
        if (solver.rms > CONVERGED_SHARE * last_rms)
            break;
        last_rms = solver.rms;
    }
    memcpy(fit->parameters + stage.first, solver.parameters, size);
    fit->model = made_physical(model_of(fit->parameters, fit->pulsed));
    fit->rms_mmhg = solver.rms;
    if (solver.parameter_count < PARAMETER_COUNT)
        return true;
    // Errors within the prediction's memory are not independent.
    double widening = sqrt(2 * MEMORY_S / CUFF_BLOCK_S);
    fit->sd = (struct cuff_model){
        .inflate_mmhg_s = widening * solver.sd[LOG_INFLATE] * fit->model.inflate_mmhg_s,
        .bleed_mmhg_s = widening * solver.sd[LOG_BLEED] * fit->model.bleed_mmhg_s,
        .bleed_threshold = widening * solver.sd[BLEED_THRESHOLD],
    };
    return true;
}

static double rate_at(const struct cuff_block *blocks, size_t count, size_t at)
{
    size_t from = less_by(at, RATE_REACH_BLOCKS), to = smaller(at + RATE_REACH_BLOCKS, count - 1);
    return (blocks[to].sensor_mmhg - blocks[from].sensor_mmhg) /
           ((double)larger(to - from, 1) * CUFF_BLOCK_S);
}

static struct block_drive block_drive_of(const double *drives)
{
    double sum = 0, on = 0;
    for (size_t i = 0; i < CUFF_PULSE_TICKS; i++) {
        sum += drives[i];
        on += drives[i] > 0;
    }
    return (struct block_drive){.share = on / CUFF_PULSE_TICKS, .mean = sum / fmax(on, 1)};
}

void cuff_fit_add(struct cuff_fit *fit, const struct capture *capture, bool dithered)
{
    struct span span = capture_phases(capture, PHASE_INFLATE, PHASE_DUMP);
    size_t count = span_length(span) / CUFF_PULSE_TICKS;
    fit->blocks = memory_resize(fit->blocks, fit->count + count + 1, sizeof *fit->blocks);
    struct cuff_block *blocks = fit->blocks + fit->count;
    fit->count += count;
    for (size_t i = 0; i < count; i++) {
        size_t at = span.from + i * CUFF_PULSE_TICKS;
        blocks[i] = (struct cuff_block){
            .sensor_mmhg = series_mean(capture->traces[CHANNEL_CUFF] + at, CUFF_PULSE_TICKS),
            .pump = block_drive_of(capture->traces[TRACE_CUFF_PUMP] + at),
            .bleed = block_drive_of(capture->traces[TRACE_BLEED] + at),
            .starts_take = i == 0,
            .dithered = dithered,
        };
        for (size_t tick = at; tick < at + CUFF_PULSE_TICKS; tick++)
            if (capture->marks[tick].phase == PHASE_DUMP)
                blocks[i].dump_share += 1.0 / CUFF_PULSE_TICKS;
    }
    // A quick move leaves its error in the prediction for a while, so its low weight lingers.
    double pace_mmhg_s = 0;
    for (size_t i = 0; i < count; i++) {
        pace_mmhg_s =
            fmax(fabs(rate_at(blocks, count, i)), pace_mmhg_s * (1 - CUFF_BLOCK_S / MEMORY_S));
        blocks[i].weight = 1 / hypot(1, pace_mmhg_s / BRISK_MMHG_S);
    }
}

// When the pump stops dead at the top, the sensor loses the hose's drop.
static double drop_per_drive_mmhg(const struct cuff_block *blocks, size_t count)
{
    size_t stop = count - 1;
    while (stop > 0 && blocks[stop].pump.share < 1)
        stop--;
    size_t after = smaller(stop + PUMP_STOP_BLOCKS, count - 1);
    double drop_mmhg = blocks[stop].sensor_mmhg - blocks[after].sensor_mmhg;
    return drop_mmhg > 0 ? drop_mmhg / fmax(blocks[stop].pump.mean, 0.1) : 0;
}

// With no dead band, and the stiffness from the drive that each span of pressure took.
static void guess_filling(struct cuff_fit *fit, size_t count)
{
    double *x = fit->parameters, drive_s[CUFF_KNOTS] = {0};
    double drop_mmhg = drop_per_drive_mmhg(fit->blocks, count);
    size_t span = 0;
    for (const struct cuff_block *block = fit->blocks; block < fit->blocks + count; block++) {
        double bladder_mmhg = block->sensor_mmhg - drop_mmhg * block->pump.mean;
        while (span + 2 < CUFF_KNOTS && bladder_mmhg > cuff_knots_mmhg[span + 1])
            span++;
        drive_s[span] += block->pump.mean * CUFF_BLOCK_S;
    }
    double log_rates[CUFF_KNOTS];
    for (size_t i = 0; i < CUFF_KNOTS; i++) {
        size_t within = smaller(i, less_by(span, 1));
        log_rates[i] = log((cuff_knots_mmhg[within + 1] - cuff_knots_mmhg[within]) /
                           fmax(drive_s[within], 0.01));
    }
    for (size_t i = 0; i < COUNT_OF(priors); i++)
        x[priors[i].parameter] = priors[i].usual;
    x[LOG_INFLATE] = log_rates[CUFF_RATED_KNOT];
    for (size_t i = 0; i < CUFF_RATED_KNOT; i++)
        x[LOG_STIFFNESS + i] = log_rates[i] - x[LOG_INFLATE];
    x[HOSE] = drop_mmhg / exp(x[LOG_INFLATE]);
}

// Scales the valve to pass in all what the cuff lost over `bleeding`. Returns the sum of squares.
static double score_valve(struct cuff_fit *fit, struct span bleeding, double *residuals)
{
    const struct cuff_block *blocks = fit->blocks;
    const struct cuff_model model = model_of(fit->parameters, fit->pulsed);
    double lost = 0, passed = 0, armature = 0;
    for (size_t i = bleeding.from; i < bleeding.to; i++) {
        double mmhg = blocks[i].sensor_mmhg;
        armature = trail(armature, blocks[i].bleed.mean, model.bleed_backlash);
        lost += (blocks[i - 1].sensor_mmhg - mmhg) / cuff_stiffness(&model, mmhg);
        passed += cuff_bleed_opening(&model, armature, mmhg) * cuff_orifice(mmhg) * CUFF_BLOCK_S;
    }
    fit->parameters[LOG_BLEED] = log(clamp(lost / (passed * (1 - model.cooling_share)), 0.1, 1e4));
    stage_residuals(fit->parameters, &(struct stage){.count = bleeding.to, .fit = fit}, residuals);
    return series_dot(residuals, residuals, bleeding.to);
}

// The least drive at which the cuff was seen to fall briskly.
static double least_open_drive(const struct cuff_fit *fit, struct span bleeding)
{
    double fastest = 0, drive = 1;
    for (size_t i = bleeding.from; i < bleeding.to; i++)
        fastest = fmax(fastest, -rate_at(fit->blocks, bleeding.to, i));
    for (size_t i = bleeding.from; i < bleeding.to; i++)
        if (-rate_at(fit->blocks, bleeding.to, i) > fmin(FALLING_MMHG_S, fastest / 2))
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
    } shapes[] = {{0.005, 1, 0.03},   {0.025, 1, 0.06},   {0.05, 1, 0.1},
                  {0.005, 1.6, 0.15}, {0.025, 1.6, 0.08}, {0.05, 1.6, 0.045}};
    struct span bleeding = {from, from};
    while (bleeding.to < fit->count && fit->blocks[bleeding.to].dump_share == 0)
        bleeding.to++;
    double open_drive = least_open_drive(fit, bleeding), best = INFINITY;
    double *residuals = series_new(bleeding.to + PRIOR_COUNT);
    struct cuff_fit trial = *fit;
    double *x = trial.parameters;
    x[BLEED_FULL] = 0.9; // below the highest drive, or the solver could not feel it
    for (size_t m = 0; m < COUNT_OF(margins); m++) {
        for (size_t s = 0; s < COUNT_OF(shapes); s++) {
            x[BLEED_THRESHOLD] = clamp(open_drive - margins[m], 0, 0.85);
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
    guess_filling(fit, shut);
    // A few at a time, since all at once from a rough guess can end in a false minimum.
    if (!solve_stage(fit,
                     (struct stage){.first = LOG_INFLATE, .end = LOG_COOLING, .count = shut}) ||
        !solve_stage(fit, (struct stage){.first = LOG_INFLATE, .end = LOG_DUMP, .count = shut}))
        return false;
    guess_valves(fit, shut);
    if (!solve_stage(
            fit, (struct stage){.first = LOG_DUMP, .end = PARAMETER_COUNT, .count = fit->count}))
        return false;
    return cuff_fit_again(fit);
}

bool cuff_fit_again(struct cuff_fit *fit)
{
    return solve_stage(
        fit, (struct stage){.first = LOG_INFLATE, .end = PARAMETER_COUNT, .count = fit->count});
}
