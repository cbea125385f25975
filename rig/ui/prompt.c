// Reads unbuffered, so that an interruption is noticed while it waits.
#include "rig/ui/prompt.h"

#include "common/cells.h"
#include "common/text.h"
#include "rig/loop/interrupt.h"

#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum { LOOK_MS = 100 };

// EOF at the end of input, or when the run is interrupted.
static int next_letter(void)
{
    while (!interrupt_requested()) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        if (poll(&input, 1, LOOK_MS) <= 0)
            continue;
        unsigned char letter;
        if (read(STDIN_FILENO, &letter, 1) != 1)
            break;
        return letter;
    }
    return EOF;
}

bool prompt_line(char *line, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);

    size_t length = 0;
    for (int letter = next_letter(); letter != '\n'; letter = next_letter()) {
        if (letter == EOF && length > 0 && !interrupt_requested())
            break; // the last line need not be ended
        if (letter == EOF || letter == '\0')
            return false;
        if (length + 1 < size)
            line[length++] = (char)letter;
    }
    line[length] = '\0';
    text_store(line, size, text_trim(line));
    return true;
}

bool prompt_number(double *value, const char *question, struct error *error)
{
    char line[80];
    while (prompt_line(line, sizeof line, "%s ", question))
        if (text_number(line, value) || cell_read(line, true, value) == CELL_NUMBER)
            return true;
    return FAIL(error, "the operator gave no answer; run this from a terminal");
}
