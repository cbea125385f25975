// Memory that a process shares with those that it forks.
#ifndef RIG_LOOP_SHARED_MEMORY_H
#define RIG_LOOP_SHARED_MEMORY_H

#include <stddef.h>

// Zero-filled. It lasts until it is unmapped.
void *shared_memory_new(size_t size) __attribute__((returns_nonnull));

#endif
