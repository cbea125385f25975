// Solves a deck with CalculiX.
#ifndef RIG_ARM_CALCULIX_H
#define RIG_ARM_CALCULIX_H

#include "common/error.h"
#include "rig/arm/deck.h"

// `shares` starts from zeros, one for each element along the arm. It gets the mean normal stress at
// the artery's radius, over the cuff's pressure.
bool calculix_solve(const struct buffer *deck, const struct mesh *mesh, double *shares,
                    struct error *error);

#endif
