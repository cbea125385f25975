// The bench's slow devices, as they stand under `daq.modbus` in a rig file.
#ifndef DAQ_MODBUS_SETTINGS_H
#define DAQ_MODBUS_SETTINGS_H

#include "common/config.h"
#include "daq/modbus/point.h"

enum device_role { ROLE_SUPPLY, ROLE_REGULATOR, ROLE_RELAY, ROLE_MONITOR, ROLE_COUNT };
extern const char *const role_names[]; // NULL-ended

enum point_name {
    // A supply's:
    POINT_SET_VOLTS,
    POINT_SET_AMPS,
    POINT_ENABLE,
    POINT_CURRENT,
    POINT_PROTECTION,
    // A regulator's:
    POINT_SET_PRESSURE,
    POINT_PRESSURE,
    // A relay's:
    POINT_COIL,
    POINT_TIMER,
    // A monitor's:
    POINT_START,
    POINT_SBP,
    POINT_DBP,
    POINT_PULSE,
    POINT_MANOMETER,
    POINT_COUNT
};

struct link_settings {
    const char *serial, *host; // one of the two
    unsigned baud, stop_bits, port;
    char parity;
};

struct device_settings {
    bool present;
    struct link_settings link;
    int unit;
    double timeout_s, stale_s;
    double volts, amps; // supply
    double hold_s;      // relay: how long it stays on without being renewed
    struct point points[POINT_COUNT];
};

// At most one device has each role.
struct modbus_settings {
    struct device_settings devices[ROLE_COUNT];
};

void modbus_read_settings(struct modbus_settings *settings, struct section daq);
// Whether any device takes part in the tick; a monitor does not.
bool modbus_in_tick(const struct modbus_settings *settings);

#endif
