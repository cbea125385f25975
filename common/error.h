// An error is one message for the user: where, what is wrong, and what to do about it.
#ifndef COMMON_ERROR_H
#define COMMON_ERROR_H

#include "common/attributes.h"

#include <stdbool.h>

struct error {
    char text[1024];
};

void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2);
// Puts "context: " before the message.
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

// Both are false, so that a function can end with `return FAIL(error, ...)`.
#define FAIL(...) (error_set(__VA_ARGS__), false)
#define FAIL_IN(...) (error_prefix(__VA_ARGS__), false)

#endif
