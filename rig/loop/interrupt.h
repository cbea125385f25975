// A request to stop, from a signal or from the live page. Worker processes share it.
#ifndef RIG_LOOP_INTERRUPT_H
#define RIG_LOOP_INTERRUPT_H

#include <stdbool.h>

// SIGINT, SIGTERM and SIGHUP then ask for a stop. Terminal stops and broken pipes are ignored.
void interrupt_install(void);
void interrupt_request(void);
bool interrupt_requested(void);

#endif
