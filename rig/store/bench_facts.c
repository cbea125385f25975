// Copies from an open bench into a record.
#include "rig/store/bench_facts.h"

#include "common/rounding.h"

struct bench_facts *record_bench(struct record *record)
{
    if (!record->bench) {
        record->bench = pool_alloc(record->pool, 1, sizeof *record->bench);
        record->bench->catheter_natural_hz = NAN;
        record->bench->catheter_damping = NAN;
        record->bench->sensors = sensor_figures_empty();
    }
    return record->bench;
}

static void describe_reference(struct bench_facts *facts, const struct bench *bench)
{
    const struct mode *catheter = bench_catheter(bench);
    if (catheter) {
        facts->catheter_natural_hz = round_as_stored(catheter->natural_hz);
        facts->catheter_damping = round_as_stored(catheter->damping);
    }
    facts->reference_sensor = channel_labels[reference_channel(bench->reference)];
    if (bench->reference == REFERENCE_MATCHED_PROXIMAL)
        facts->reference_reason = "the catheter is sluggish, and gives only the scale";
    if (bench->reference == REFERENCE_PROXIMAL)
        facts->reference_reason = "the catheter lies under the cuff";
}

static struct latency latency_of(const struct histogram *histogram)
{
    return (struct latency){
        .median_us = histogram_quantile_us(histogram, 0.5),
        .p99_us = histogram_quantile_us(histogram, 0.99),
        .longest_us = (double)histogram->longest_ns / 1e3,
    };
}

static void describe_timing(struct record *record, const struct bench *bench)
{
    struct timing_facts *facts = &record->timing;
    facts->scheduling = "none: the twin ran on its own clock";
    if (bench->daq->paced)
        facts->scheduling = pool_text(record->pool, bench->realtime.description);
    facts->tick_hz = round_as_stored(1 / bench->daq->tick_s);

    const struct timing *timing = &bench->timing;
    if (timing->ticks == 0) // none kept to a clock
        return;
    facts->ticks = (size_t)timing->ticks;
    facts->skipped_ticks = (size_t)timing->skipped;
    facts->wake = latency_of(&timing->wake);
    facts->compute = latency_of(&timing->compute);
}

void record_describe_bench(struct record *record, const struct bench *bench)
{
    const struct rig *rig = bench->rig;
    struct bench_facts *facts = record_bench(record);
    record->simulated = rig->driver->simulated;
    if (rig->name && *rig->name)
        facts->description =
            pool_printf(record->pool, "%s: %s", rig->name, bench->daq->description);
    else
        facts->description = pool_text(record->pool, bench->daq->description);
    describe_reference(facts, bench);
    describe_timing(record, bench);
}

struct sensor_figures sensor_figures_of(const struct capture *capture)
{
    struct sensor_figures figures = sensor_figures_empty();
    for (enum channel channel = 0; channel < PRESSURE_CHANNEL_COUNT; channel++)
        if (capture->channels & CHANNEL_BIT(channel))
            figures.offsets_mmhg[channel] = round_as_stored(capture->zero.offsets_mmhg[channel]);
    figures.resting_mmhg = round_as_stored(capture->zero.resting_mmhg);
    figures.unexplained_mmhg = round_as_stored(capture->zero.unexplained_mmhg);
    if (capture->spikes > 0)
        figures.spikes = capture->spikes;
    return figures;
}
