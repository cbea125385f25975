// The table of drivers.
#ifndef RIG_SETUP_DRIVERS_H
#define RIG_SETUP_DRIVERS_H

#include "rig/setup/driver.h"

extern const struct driver twin_driver, comedi_driver;

#endif
