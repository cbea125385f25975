// What a record says of the bench that made it.
#ifndef RIG_STORE_BENCH_FACTS_H
#define RIG_STORE_BENCH_FACTS_H

#include "reports/record/record.h"
#include "rig/bench/bench.h"

// The record's, which is made if need be.
struct bench_facts *record_bench(struct record *record);
// The bench, its reference and its timing, as they stand now.
void record_describe_bench(struct record *record, const struct bench *bench);
// The zero and the spikes of an acquisition.
struct sensor_figures sensor_figures_of(const struct capture *capture);

#endif
