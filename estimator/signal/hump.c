// The cheapest path through a ladder of sizes, by dynamic programming. The path climbs and then
// descends, and no faster than an artery opens. With u = log(a pulse's size / the path's), each
// pulse costs its weight times
//   min(u, MOST_COST_OVER) above the path,   min(-u, MOST_COST_UNDER) below it.
// A disturbance adds to a pulse and seldom takes from it, so passing under one costs less.
#include "estimator/signal/hump.h"

#include "common/memory.h"
#include "common/series.h"
#include "common/units.h"

#define RUNG 0.08         // of the logarithm of the size
#define TOP_QUANTILE 0.97 // of the sizes: the top rung. The lowest is 1 % of that
#define MOST_COST_OVER 0.5
#define MOST_COST_UNDER 1.2
// The logarithm changes by no more than this, over a change in pressure as large as the pressure.
#define STEEPEST 9.0
#define CLIMB_COST 0.02 // for each rung, so that one large pulse does not raise the top

enum { RUNGS = 58 };
enum side { CLIMBING, DESCENDING, SIDE_COUNT };

struct place {
    int side, rung;
};

// For one pulse: the cheapest path to each place, and where that was at the pulse before.
struct column {
    double cost[SIDE_COUNT][RUNGS];
    struct place from[SIDE_COUNT][RUNGS];
};

static double cost_of(const struct cuff_pulse *pulse, double lowest_mmhg, int rung)
{
    double over = log(fmax(pulse->size / lowest_mmhg, 1)) - RUNG * rung;
    if (over > 0)
        return pulse->weight * fmin(over, MOST_COST_OVER);
    return pulse->weight * fmin(-over, MOST_COST_UNDER);
}

static void offer(struct column *column, struct place to, struct place from, double cost)
{
    if (cost < column->cost[to.side][to.rung]) {
        column->cost[to.side][to.rung] = cost;
        column->from[to.side][to.rung] = from;
    }
}

static void extend(struct column *column, const struct column *last, int reach)
{
    for (int rung = 0; rung < RUNGS; rung++) {
        struct place up = {.side = CLIMBING, .rung = rung};
        struct place down = {.side = DESCENDING, .rung = rung};
        column->cost[CLIMBING][rung] = INFINITY;
        column->cost[DESCENDING][rung] = INFINITY;
        for (int step = 0; step <= reach; step++) {
            struct place below = {.side = CLIMBING, .rung = rung - step};
            if (below.rung >= 0)
                offer(column, up, below, last->cost[CLIMBING][below.rung] + CLIMB_COST * step);
            for (int side = 0; side < SIDE_COUNT && rung + step < RUNGS; side++)
                offer(column, down, (struct place){.side = side, .rung = rung + step},
                      last->cost[side][rung + step] + CLIMB_COST * step);
        }
    }
}

// In rungs, from the pulse before.
static int reach_to(const struct pulses *pulses, size_t index)
{
    double mmhg = fmax(pulses->items[index].mmhg, 1);
    double apart = fabs(pulses->items[index - 1].mmhg - mmhg) / mmhg;
    return (int)clamp(ceil(STEEPEST * apart / RUNG), 1, RUNGS);
}

static struct place cheapest_place(const struct column *column)
{
    size_t rung = series_lowest(column->cost[DESCENDING], 0, RUNGS);
    size_t climbing = series_lowest(column->cost[CLIMBING], 0, RUNGS);
    if (column->cost[CLIMBING][climbing] < column->cost[DESCENDING][rung])
        return (struct place){.side = CLIMBING, .rung = (int)climbing};
    return (struct place){.side = DESCENDING, .rung = (int)rung};
}

double *hump_through(const struct pulses *pulses)
{
    double *heights = series_new(pulses->count);
    for (size_t i = 0; i < pulses->count; i++)
        heights[i] = pulses->items[i].size;
    double lowest_mmhg =
        series_quantile(heights, pulses->count, TOP_QUANTILE) * exp(-RUNG * (RUNGS - 1));

    struct column *columns = memory_new(pulses->count, sizeof *columns);
    for (size_t i = 0; i < pulses->count; i++) {
        if (i > 0)
            extend(&columns[i], &columns[i - 1], reach_to(pulses, i));
        for (int rung = 0; rung < RUNGS; rung++) {
            double cost = cost_of(&pulses->items[i], lowest_mmhg, rung);
            columns[i].cost[CLIMBING][rung] += cost;
            columns[i].cost[DESCENDING][rung] += cost;
        }
    }

    struct place place = cheapest_place(&columns[pulses->count - 1]);
    for (size_t i = pulses->count; i-- > 0;) {
        heights[i] = lowest_mmhg * exp(RUNG * place.rung);
        place = columns[i].from[place.side][place.rung];
    }
    free(columns);
    return heights;
}
