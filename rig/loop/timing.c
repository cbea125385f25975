// Histograms with fine bins up to 100 microseconds, and coarse ones up to 10 ms.
#include "rig/loop/timing.h"

#include "common/units.h"

enum { FINE_BINS = 1000, FINE_NS = 100, FINE_SPAN_NS = FINE_BINS * FINE_NS, COARSE_NS = 2500 };

// The last bin takes all that is longer.
static size_t bin_of(int64_t ns)
{
    if (ns < 0)
        return 0;
    if (ns < FINE_SPAN_NS)
        return (size_t)ns / FINE_NS;
    return smaller(FINE_BINS + (size_t)(ns - FINE_SPAN_NS) / COARSE_NS, HISTOGRAM_BINS - 1);
}

static int upper_edge_ns(int bin)
{
    if (bin < FINE_BINS)
        return (bin + 1) * FINE_NS;
    return FINE_SPAN_NS + (bin + 1 - FINE_BINS) * COARSE_NS;
}

void histogram_add(struct histogram *histogram, int64_t ns)
{
    histogram->bins[bin_of(ns)]++;
    histogram->count++;
    if (ns > histogram->longest_ns)
        histogram->longest_ns = ns;
}

// The upper edge of the bin in which the quantile lies.
double histogram_quantile_us(const struct histogram *histogram, double share)
{
    uint64_t below = 0;
    for (int bin = 0; bin < HISTOGRAM_BINS - 1; bin++) {
        below += histogram->bins[bin];
        if ((double)below >= share * (double)histogram->count)
            return upper_edge_ns(bin) / 1e3;
    }
    return (double)histogram->longest_ns / 1e3;
}
