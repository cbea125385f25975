// Rounding in decimal.
#ifndef COMMON_ROUNDING_H
#define COMMON_ROUNDING_H

// 5.05 is stored as 5.04999..., so a comparison that is exact in decimal needs this much room.
#define BINARY_SLACK 1e-9

// To `decimals` places, halves away from zero, as the value would be written in decimal.
double round_half_away(double value, int decimals);
// As a file holds it: to 4 decimals, or to 6 digits below 0.1. NaN if it is not finite.
// Whatever is scored is first rounded so, and then a stored run scores exactly as it first did.
double round_as_stored(double value);

#endif
