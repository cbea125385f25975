// Messages to the user, on standard error.
#ifndef RIG_UI_MESSAGE_H
#define RIG_UI_MESSAGE_H

#include "common/error.h"
#include "reports/score/verdict.h"

// Prints the error, and returns the code.
enum exit_code complain(enum exit_code code, const struct error *error);
// The same, for bad usage or input.
enum exit_code refuse(const char *format, ...) PRINTF_LIKE(1);
// Something that does not stop the work.
void message_note(const char *text);

#endif
