// Reduces an acquisition to blocks, and runs the cuff's model over them.
#include "rig/bench/cuff_blocks.h"

#include "common/series.h"
#include "common/units.h"

#define BRISK_MMHG_S 8.0        // above this an error counts as a share of the rate
#define NEGLIGIBLE_GAP 1e-12    // or a lag would decay into slow subnormal numbers
enum { RATE_REACH_BLOCKS = 3 }; // either side, over which a rate is taken

double cuff_blocks_rate(const struct cuff_block *blocks, size_t count, size_t at)
{
    size_t from = less_by(at, RATE_REACH_BLOCKS);
    size_t to = smaller(at + RATE_REACH_BLOCKS, count - 1);
    return (blocks[to].sensor_mmhg - blocks[from].sensor_mmhg) /
           ((double)larger(to - from, 1) * CUFF_BLOCK_S);
}

static struct block_drive block_drive_of(const double *drives)
{
    double sum = 0;
    double on = 0; // ticks
    for (size_t i = 0; i < CUFF_PULSE_TICKS; i++) {
        sum += drives[i];
        if (drives[i] > 0)
            on++;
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
            .starts_acquisition = i == 0,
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

// A first-order lag over one block of steady input. The gap to the input decays as e^(-t / lag), so
// over a block of length T:
//   at_end = e^(-T / lag),   on_average = (1 - at_end) lag / T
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
    if (fabs(gap) < NEGLIGIBLE_GAP)
        gap = 0;
    lag->state = input + gap * lag->at_end;
    return input + gap * lag->on_average;
}

double cuff_armature(double armature, double drive, double backlash)
{
    return clamp(armature, drive - backlash, drive + backlash);
}

// The pump and the valves.
struct parts {
    struct block_lag pump, valves;
    double armature; // of the bleed valve, in drive
};

// Moves the parts on by a block. Returns its mean flow into the cuff, in mmHg/s.
static double block_flow(const struct cuff_model *model, const struct cuff_block *block,
                         struct parts *parts)
{
    double backlash = model->bleed_backlash;
    if (block->dithered)
        backlash = 0;
    parts->armature = cuff_armature(parts->armature, block->bleed.mean, backlash);

    double mmhg = block->sensor_mmhg;
    double vents = model->dump_mmhg_s * block->dump_share;
    if (block->bleed.share > 0)
        vents += model->bleed_mmhg_s * block->bleed.share *
                 cuff_bleed_opening(model, parts->armature, mmhg);
    double pumping = block->pump.share * cuff_pump_share(model, block->pump.mean);
    double inflow = block_lag_step(&parts->pump, pumping) * cuff_full_pump_flow(model, mmhg);
    double outflow = block_lag_step(&parts->valves, vents) * cuff_orifice(mmhg);
    return inflow - outflow;
}

// The equations of cuff_model.h, a block at a time, as an observer: the bladder is drawn towards
// what was measured, by (measured - predicted) / CUFF_MEMORY_S each second.
void cuff_fit_predict(const struct cuff_model *model, const struct cuff_block *blocks, size_t count,
                      double *sensor_mmhg)
{
    const struct parts at_rest = {.pump = block_lag_new(model->inflate_lag_s),
                                  .valves = block_lag_new(CUFF_VALVE_LAG_S)};
    struct parts parts = at_rest;
    double bladder_mmhg = 0;
    double warmth_mmhg = 0;
    for (size_t i = 0; i < count; i++) {
        const struct cuff_block *block = &blocks[i];
        if (block->starts_acquisition) {
            parts = at_rest;
            bladder_mmhg = 0;
            warmth_mmhg = 0;
        }
        double flow = block_flow(model, block, &parts);
        double leak = model->leak_mmhg_s * block->sensor_mmhg / CUFF_RATED_MMHG;
        double rise_mmhg = cuff_stiffness(model, bladder_mmhg) * (flow - leak) * CUFF_BLOCK_S;
        double cooling_mmhg = warmth_mmhg / model->cooling_s * CUFF_BLOCK_S;
        // A block's mean is the pressure at its middle.
        sensor_mmhg[i] = bladder_mmhg + (rise_mmhg - cooling_mmhg) / 2 + model->hose_s * flow;

        double correction_mmhg =
            (block->sensor_mmhg - sensor_mmhg[i]) * (CUFF_BLOCK_S / CUFF_MEMORY_S);
        warmth_mmhg += model->cooling_share * rise_mmhg - cooling_mmhg;
        bladder_mmhg += rise_mmhg - cooling_mmhg + correction_mmhg;
    }
}
