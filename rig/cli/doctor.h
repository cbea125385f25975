// The command that tests the computer, the card and the Modbus devices, and powers nothing.
#ifndef RIG_CLI_DOCTOR_H
#define RIG_CLI_DOCTOR_H

#include "rig/cli/arguments.h"

enum exit_code command_doctor(struct arguments *arguments);

#endif
