// A progress bar with the time left, on standard error.
#ifndef RIG_UI_PROGRESS_H
#define RIG_UI_PROGRESS_H

#include <stdbool.h>
#include <stddef.h>

struct progress {
    size_t done, total, done_at_start;
    double started_s, shown_s;
    size_t shown_done;
    bool terminal;
};

void progress_start(struct progress *progress, size_t done, size_t total);
// Redraws it on a terminal; elsewhere prints a line now and then.
void progress_set(struct progress *progress, size_t done);
void progress_end(struct progress *progress);
// NaN until something has been done.
double progress_left_s(const struct progress *progress);

#endif
