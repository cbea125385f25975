// The progress bar.
#include "rig/ui/progress.h"

#include "common/clock.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#define REDRAW_S 0.1 // on a terminal
// A log gets a line at each fifth of the work, and at least this often.
#define LOG_S 10.0
enum { BAR_WIDTH = 30, LOG_PARTS = 5 };

double progress_left_s(const struct progress *progress)
{
    size_t made = progress->done - progress->done_at_start;
    if (made == 0)
        return NAN;
    double elapsed_s = clock_now_s() - progress->started_s;
    return elapsed_s * (double)(progress->total - progress->done) / (double)made;
}

static void show(struct progress *progress)
{
    int filled = (int)(BAR_WIDTH * progress->done / progress->total);
    char left[40] = "";
    if (isfinite(progress_left_s(progress))) {
        long seconds = lround(progress_left_s(progress));
        snprintf(left, sizeof left, ", %ld:%02ld:%02ld left", seconds / 3600, seconds / 60 % 60,
                 seconds % 60);
    }
    char line[160];
    snprintf(line, sizeof line, "[%.*s%*s] %zu/%zu%s", filled, "##############################",
             BAR_WIDTH - filled, "", progress->done, progress->total, left);
    if (progress->terminal)
        fprintf(stderr, "\r%s\033[K", line); // over the last one, and clears what is left of that
    else
        fprintf(stderr, "%s\n", line);
    progress->shown_s = clock_now_s();
    progress->shown_done = progress->done;
}

void progress_start(struct progress *progress, size_t done, size_t total)
{
    *progress = (struct progress){.done = done,
                                  .total = total,
                                  .done_at_start = done,
                                  .started_s = clock_now_s(),
                                  .terminal = isatty(STDERR_FILENO)};
    if (done < total)
        show(progress);
    else
        progress->total = 0;
}

void progress_set(struct progress *progress, size_t done)
{
    if (!progress->total || done == progress->done)
        return;
    progress->done = done;
    bool next_part =
        LOG_PARTS * done / progress->total > LOG_PARTS * progress->shown_done / progress->total;
    if (next_part || clock_now_s() - progress->shown_s > (progress->terminal ? REDRAW_S : LOG_S))
        show(progress);
}

void progress_end(struct progress *progress)
{
    if (progress->total && progress->terminal)
        fputc('\n', stderr);
    progress->total = 0;
}
