// CalculiX's input for an arm under a cuff.
#ifndef RIG_ARM_DECK_H
#define RIG_ARM_DECK_H

#include "common/text.h"
#include "rig/arm/mesh.h"

#define DECK_CUFF_MPA 0.01 // the model is linear, so any pressure gives the same shares

// The deck asks for the stresses in the elements on either side of the artery's radius.
void deck_write(struct buffer *deck, const struct mesh *mesh, double modulus_kpa, double poisson);

#endif
