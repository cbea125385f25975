// A request to stop, from a signal or from the live page. Worker processes share it.
#ifndef RIG_LOOP_INTERRUPT_H
#define RIG_LOOP_INTERRUPT_H

#include <stdbool.h>
#include <stddef.h>

// SIGINT, SIGTERM and SIGHUP then ask for a stop. Terminal stops and broken pipes are ignored.
void interrupt_install(void);
void interrupt_request(void);
bool interrupt_requested(void);

// Zero-filled memory that child processes share. It lasts until it is unmapped.
void *shared_memory_new(size_t size) __attribute__((returns_nonnull));

#endif
