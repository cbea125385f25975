// How a bench is wired to a Comedi card, as it stands under `daq:` in a rig file.
#ifndef DAQ_COMEDI_SETTINGS_H
#define DAQ_COMEDI_SETTINGS_H

#include "common/channel.h"
#include "common/config.h"

enum input_mode { INPUT_AUTO, INPUT_STREAM, INPUT_POLL };
enum drive_kind { DRIVE_PWM, DRIVE_COUNTER, DRIVE_ANALOG };

struct input_wiring {
    unsigned input, range, reference;
    double zero_v, per_v; // value = (volts - zero_v) * per_v
};

// An analogue or a digital line; the subdevice's type decides which.
struct line_wiring {
    bool present;
    unsigned subdevice, channel;
    bool invert;    // digital: low is on
    unsigned range; // analogue, as are the two levels
    double off_v, on_v;
};

enum line_role {
    // Under `daq.bridge`:
    LINE_ENABLE,
    LINE_DIRECTION,
    // Under `daq.outputs`:
    LINE_CUFF_PUMP,
    LINE_BLEED,
    LINE_DUMP,
    LINE_HEARTBEAT,
    LINE_MONITOR_START,
    LINE_MOTION,
    LINE_COUNT
};
#define LINE_FIRST_OUTPUT LINE_CUFF_PUMP
extern const char *const line_names[];

struct drive_wiring {
    enum drive_kind kind;
    struct line_wiring line;
    double frequency_hz;
    bool bipolar;             // analogue: reverse duty mirrors the voltage about off_v
    struct line_wiring route; // counter: the PFI line that carries its output
    unsigned counter;
};

struct card_settings {
    const char *device, *calibration_file;
    enum input_mode mode;
    unsigned subdevice, buffer_bytes;
    unsigned channels;
    struct input_wiring inputs[CHANNEL_COUNT];
    struct drive_wiring drive;
    struct line_wiring lines[LINE_COUNT], emergency_stop;
};

// `bridge` is the section of that name within `daq`.
void card_read_settings(struct card_settings *settings, struct section daq, struct section bridge);

#endif
