// Blocking reads and writes of named values. Never call these from the tick.
#ifndef DAQ_MODBUS_BUS_H
#define DAQ_MODBUS_BUS_H

#include "daq/modbus/settings.h"

struct bus;

// Connects when first used, and again after a failure.
struct bus *bus_new(const struct modbus_settings *settings);
void bus_free(struct bus *bus);
// Lets go of the lines, so that another bus or process can use them.
void bus_disconnect(struct bus *bus);

bool bus_has(const struct bus *bus, enum device_role role, enum point_name name);
// A written point is read with function 1 or 3.
bool bus_read(struct bus *bus, enum device_role role, enum point_name name, double *value,
              struct error *error);
// Reads the value back, if its point says so.
bool bus_write(struct bus *bus, enum device_role role, enum point_name name, double value,
               struct error *error);

#endif
