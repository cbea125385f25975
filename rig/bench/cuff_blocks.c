// Reduces an acquisition to blocks, and runs the cuff's model over them.
#include "rig/bench/cuff_blocks.h"

#include "common/series.h"
#include "common/units.h"

#define BRISK_MMHG_S 8.0 // above this an error counts as a share of the rate
enum { RATE_REACH_BLOCKS = 3 };

double cuff_blocks_rate(const struct cuff_block *blocks, size_t count, size_t at)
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

void cuff_blocks_fill(struct cuff_block *blocks, size_t count, const struct capture *capture,
                      size_t from, bool dithered)
{
    for (size_t i = 0; i < count; i++) {
        size_t at = from + i * CUFF_PULSE_TICKS;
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
        pace_mmhg_s = fmax(fabs(cuff_blocks_rate(blocks, count, i)),
                           pace_mmhg_s * (1 - CUFF_BLOCK_S / CUFF_MEMORY_S));
        blocks[i].weight = 1 / hypot(1, pace_mmhg_s / BRISK_MMHG_S);
    }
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

double cuff_armature(double armature, double drive, double backlash)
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

        armature =
            cuff_armature(armature, block->bleed.mean, block->dithered ? 0 : model->bleed_backlash);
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
        bladder += rise - cooling + (sensor - sensor_mmhg[i]) * (CUFF_BLOCK_S / CUFF_MEMORY_S);
    }
}
