// Starts a finished monitor, puts it in its service mode, and fetches what it shows.
#ifndef RIG_DEVICE_MONITOR_LINK_H
#define RIG_DEVICE_MONITOR_LINK_H

#include "protocols/plan.h"
#include "rig/bench/bench.h"

#include <sys/types.h>

enum cue_action { CUE_START, CUE_LEAVE_SERVICE, CUE_READ_MANOMETER };

// Something to do to the monitor during an acquisition, once the cuff's cycle has reached a
// segment.
struct cue {
    const struct monitor_plan *plan;
    struct bench *bench;
    enum cue_action action;
    unsigned segment;

    bool given;
    size_t at;    // in the capture
    pid_t helper; // forked beforehand to run a command, since a fork would delay the tick
    int helper_socket;
    double mmhg;
    struct error failure; // empty if there was none
};

struct observer cue_prepare(struct cue *cue);
// After the acquisition, whether or not it succeeded. A manometer's reading is then in `mmhg`.
bool cue_finish(struct cue *cue, bool taken, struct error *error);

// In service mode a monitor shuts its valves and shows the cuff's pressure.
bool monitor_set_service(const struct monitor_plan *plan, const struct bench *bench, bool on,
                         struct error *error);
// A reading or a refusal; NULL if the link failed, which is no fault of the monitor.
json_t *monitor_fetch(const struct monitor_plan *plan, const struct bench *bench,
                      struct error *error);
// Where its readings come from on this rig.
enum monitor_source monitor_source_on(const struct monitor_plan *plan, const struct rig *rig);

#endif
