// With compliances Cc of the cuff and Ca of the artery in mL/mmHg, P in the artery and B in the
// bladder, a volume dV of air gives
//   (Cc + Ca) dB = dV + Ca dP,   or   dB = (1 - k) dV / Cc + k dP,   k = Ca / (Cc + Ca)
// So the share k of the pulse that reaches the cuff is also the share of its stiffness that it
// loses. k is the slope of B against P over a beat. It peaks near the mean pressure, at a place and
// a height that depend on the subject, so identification cannot know it.
#include "rig/tasks/cuff_softening.h"

#include "common/filter.h"
#include "common/units.h"

#define QUICK_S 0.04 // passes an upstroke, but little of the arm's motion, even at the pulse's rate
#define LEAST_PULSE_MMHG 0.5 // RMS of the quick part; with only noise, the slope tends to 0
// Feedback alone copes with this share, which an adult's cuff stays below. Twice it counts in full.
#define SLIGHT_SHARE 0.15
#define MOST_SHARE 0.75 // so the flow is at most four times the model's

// A high-pass: the pressure less its own lagged copy.
static double quick_part(double *slow_mmhg, double mmhg)
{
    lag_step(slow_mmhg, mmhg, TICK_S / QUICK_S);
    return mmhg - *slow_mmhg;
}

// The share changes only once a beat, so it puts nothing of the pulse's shape into the drives.
void cuff_softening_step(struct cuff_softening *softening, size_t beat_ticks, double line_mmhg,
                         double cuff_mmhg)
{
    double quick_line = quick_part(&softening->slow_line_mmhg, line_mmhg);
    double quick_cuff = quick_part(&softening->slow_cuff_mmhg, cuff_mmhg);
    softening->line_squares += square(quick_line);
    softening->products += quick_line * quick_cuff;
    softening->ticks++;
    if (softening->ticks < beat_ticks)
        return;

    // Ridge regression over the beat's n ticks: k = sum P B / (sum P^2 + n LEAST_PULSE_MMHG^2).
    double slope = softening->products /
                   (softening->line_squares + (double)beat_ticks * square(LEAST_PULSE_MMHG));
    // Motion can pass for the pulse in one beat, but seldom in two running.
    double share = fmin(slope, softening->last_slope);
    double weight = ease(share / SLIGHT_SHARE - 1);
    softening->artery_share = clamp(share * weight, 0, MOST_SHARE);
    softening->last_slope = slope;
    softening->line_squares = 0;
    softening->products = 0;
    softening->ticks = 0;
}
