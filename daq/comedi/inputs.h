// A card's analogue inputs: streamed on its own clock, or polled on ours.
#ifndef DAQ_COMEDI_INPUTS_H
#define DAQ_COMEDI_INPUTS_H

#include "daq/comedi/settings.h"
#include "daq/daq.h"
#include "daq/pacer.h"

#include <comedilib.h>

enum { INPUT_BUFFER_BYTES = 1 << 14 };

struct inputs {
    comedi_t *device;
    unsigned subdevice;
    size_t count; // of the samples in a scan; the next two are in their order
    enum channel channels[CHANNEL_COUNT];
    unsigned list[CHANNEL_COUNT]; // Comedi's packed channel, range and reference
    bool streaming;
    comedi_cmd command;
    size_t sample_bytes;
    unsigned char buffer[INPUT_BUFFER_BYTES];
    size_t taken, filled; // bytes of the buffer; what lies between them has yet to be used
    struct pacer pacer;   // for a stream, when its next scan should arrive
};

// Fills in the channels, scales and tick of `daq`.
bool inputs_open(struct inputs *inputs, comedi_t *device, const struct card_settings *settings,
                 const comedi_calibration_t *calibration, struct daq *daq, struct error *error);
bool inputs_start(struct inputs *inputs, struct error *error);
bool inputs_read(struct inputs *inputs, struct scan *scan, struct trip *trip);
void inputs_stop(struct inputs *inputs);

#endif
