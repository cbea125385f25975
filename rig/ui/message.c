// Puts the program's name before each message.
#include "rig/ui/message.h"

#include <stdarg.h>
#include <stdio.h>

enum exit_code complain(enum exit_code code, const struct error *error)
{
    fprintf(stderr, "pulserig: %s\n", error->text);
    return code;
}

enum exit_code refuse(const char *format, ...)
{
    struct error error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error.text, sizeof error.text, format, arguments);
    va_end(arguments);
    return complain(EXIT_BAD_INPUT, &error);
}

void message_note(const char *text)
{
    fprintf(stderr, "pulserig: note: %s\n", text);
}
