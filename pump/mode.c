// A resonance, in frequency and in time.
#include "pump/mode.h"

#include "common/units.h"

double complex mode_response(struct mode mode, double hz)
{
    double ratio = hz / mode.natural_hz;
    return 1 / (1 - square(ratio) + 2 * mode.damping * ratio * I);
}

struct biquad mode_filter(struct mode mode)
{
    return biquad_lowpass(mode.natural_hz, mode.damping, TICK_HZ);
}
