// Questions to the operator, on standard error and standard input.
#ifndef RIG_UI_PROMPT_H
#define RIG_UI_PROMPT_H

#include "common/error.h"

#include <stddef.h>

// Reads one trimmed line. False at the end of input, or when the run is interrupted.
bool prompt_line(char *line, size_t size, const char *format, ...) PRINTF_LIKE(3);
// Asks until the answer is a number.
bool prompt_number(double *value, const char *question, struct error *error);

#endif
