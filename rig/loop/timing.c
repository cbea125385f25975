// Histograms with fine bins up to 100 microseconds, and coarse ones up to 10 ms.
#include "rig/loop/timing.h"

#include "common/units.h"

enum { FINE_BINS = 1000, FINE_NS = 100, COARSE_NS = 2500 };

void histogram_add(struct histogram *histogram, int64_t ns)
{
    size_t length = ns > 0 ? (size_t)ns : 0, fine_span = (size_t)FINE_BINS * FINE_NS;
    size_t bin =
        length < fine_span ? length / FINE_NS : FINE_BINS + (length - fine_span) / COARSE_NS;
    histogram->bins[smaller(bin, HISTOGRAM_BINS - 1)]++;
    histogram->count++;
    histogram->longest_ns = ns > histogram->longest_ns ? ns : histogram->longest_ns;
}

// The upper edge of the bin in which the quantile lies.
double histogram_quantile_us(const struct histogram *histogram, double share)
{
    uint64_t below = 0;
    for (int bin = 1; bin < HISTOGRAM_BINS; bin++) {
        below += histogram->bins[bin - 1];
        if ((double)below >= share * (double)histogram->count)
            return (bin <= FINE_BINS ? bin * FINE_NS
                                     : FINE_BINS * FINE_NS + (bin - FINE_BINS) * COARSE_NS) /
                   1e3;
    }
    return (double)histogram->longest_ns / 1e3;
}

static void put_histogram(json_t *json, const struct histogram *histogram)
{
    json_put_number(json, "median", histogram_quantile_us(histogram, 0.5));
    json_put_number(json, "p99", histogram_quantile_us(histogram, 0.99));
    json_put_number(json, "max", (double)histogram->longest_ns / 1e3);
}

void timing_put(json_t *json, const struct timing *timing)
{
    if (!timing->ticks)
        return;
    json_put_count(json, "ticks", timing->ticks);
    json_put_count(json, "skipped_ticks", timing->skipped);
    put_histogram(json_put_object(json, "wake_us"), &timing->wake);
    put_histogram(json_put_object(json, "compute_us"), &timing->compute);
}
