// Moves labels apart along a line, so that none overprints another.
#ifndef REPORTS_VIEWS_SPREAD_H
#define REPORTS_VIEWS_SPREAD_H

#include <stddef.h>

struct spot {
    size_t owner;  // the caller's own number for it
    double wanted; // where its middle would best be
    double size;
    double middle; // where it is to go
};

// Sorts the spots, and sets each one's middle. They stay between `low` and `high` if they fit
// there.
void spread(struct spot *spots, size_t count, double low, double high);

#endif
