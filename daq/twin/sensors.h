// From true values to converter counts: catheter dynamics, delay, height, gain, offset, hum,
// noise and spikes.
#ifndef DAQ_TWIN_SENSORS_H
#define DAQ_TWIN_SENSORS_H

#include "common/filter.h"
#include "common/random.h"
#include "daq/daq.h"
#include "daq/twin/parameters.h"

enum { SENSOR_HISTORY = 64 }; // ticks; more than the longest delay

struct phasor {
    double real, imaginary;
};

struct sensors {
    struct sensor_settings settings;
    struct biquad catheter;
    double history[SENSOR_HISTORY][CHANNEL_COUNT];
    size_t ticks;
    double gain[PRESSURE_CHANNEL_COUNT], offset_mmhg[PRESSURE_CHANNEL_COUNT];
    double counts_per_unit[CHANNEL_COUNT];
    struct phasor hum_mmhg, hum_turn; // the second is its rotation in a tick
    size_t spike_tick;                // of the next spike; 0 until it is drawn
};

// The pressure under a column of water this high.
double sensors_head_mmhg(double height_cm);
struct scale sensors_scale(const struct sensor_settings *settings, enum channel channel);
// The bench's seed fixes each sensor's offset and gain. They start settled on the bench at rest.
void sensors_init(struct sensors *sensors, const struct twin_settings *settings,
                  uint64_t bench_seed);
void sensors_convert(struct sensors *sensors, const double truth[CHANNEL_COUNT],
                     const struct daq *daq, unsigned channels, gsl_rng *noise,
                     uint32_t counts[CHANNEL_COUNT]);

#endif
