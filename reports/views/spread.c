// Packs them once from each end, and takes the mean, so that a crowd is centred on where it
// belongs.
#include "reports/views/spread.h"

#include <math.h>
#include <stdlib.h>

static int by_place(const void *a, const void *b)
{
    const struct spot *first = a;
    const struct spot *second = b;
    if (first->wanted != second->wanted)
        return first->wanted < second->wanted ? -1 : 1;
    return (first->owner > second->owner) - (first->owner < second->owner);
}

// Pushes each past the one before, and the first past `edge`.
static void push_up(struct spot *spots, size_t count, double edge)
{
    for (size_t i = 0; i < count; i++) {
        spots[i].middle = fmax(spots[i].middle, edge + spots[i].size / 2);
        edge = spots[i].middle + spots[i].size / 2;
    }
}

static void push_down(struct spot *spots, size_t count, double edge)
{
    for (size_t i = count; i-- > 0;) {
        spots[i].middle = fmin(spots[i].middle, edge - spots[i].size / 2);
        edge = spots[i].middle - spots[i].size / 2;
    }
}

void spread(struct spot *spots, size_t count, double low, double high)
{
    if (count == 0)
        return;
    qsort(spots, count, sizeof *spots, by_place);
    for (size_t i = 0; i < count; i++)
        spots[i].middle = spots[i].wanted;
    push_up(spots, count, -INFINITY);
    double edge = INFINITY;
    for (size_t i = count; i-- > 0;) {
        double pushed_down = fmin(spots[i].wanted, edge - spots[i].size / 2);
        edge = pushed_down - spots[i].size / 2;
        spots[i].middle = (spots[i].middle + pushed_down) / 2;
    }
    push_up(spots, count, low);
    push_down(spots, count, high);
}
