// A person's beat, from what the heart ejects and how the arteries take it.
#ifndef PUMP_WINDKESSEL_H
#define PUMP_WINDKESSEL_H

#include <stddef.h>

// Fills in one period of the pressure in the upper arm, with no particular level or scale.
void windkessel_beat(double *pressure, size_t count, double beat_s, double age);

#endif
