// Runs work in a child process, within limits, so that nothing it does can harm the rig.
#ifndef COMMON_PROCESS_H
#define COMMON_PROCESS_H

#include "common/text.h"

struct process_limits {
    double time_s;
    size_t memory_bytes; // 0 for no limit
    size_t output_bytes;
};

struct process_result {
    struct buffer output, errors; // never NULL; only the end of a long standard error is kept
    char failure[160];            // empty after a clean exit
    bool computer_failed; // it could not start, or its end was lost: no fault of the program's
};

enum { PROCESS_NOT_STARTED = -1 };

// `work` runs in the child, with no input. It returns its exit status, or PROCESS_NOT_STARTED with
// errno set.
struct process_result process_call(int (*work)(const void *), const void *context,
                                   struct process_limits limits);
struct shell_call {
    const char *command;
    const char *argument; // added as one word, whatever it holds; may be NULL, as may the rest
    const char *folder;
    const char *variable, *value; // added to the environment
};
struct process_result process_shell(struct shell_call call, struct process_limits limits);
void process_result_free(struct process_result *result);

#endif
