// Two locks on one file: flock(), which the supervisor inherits, excludes; a record lock lets the
// kernel say who the holder is.
#include "rig/bench/lock.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUPERVISOR_GRACE_S 3.0 // for that of a run that has just died to make the outputs safe
#define LOOK_S 0.02

// Named after the card, so that two rig files for one card exclude each other.
static int open_lock_file(const struct rig *rig)
{
    char *identity = path_absolute(rig->driver->device_path(rig));
    const char *folder = access("/run/lock", W_OK) == 0 ? "/run/lock" : "/tmp";
    char *path =
        text_printf("%s/pulserig-%.16s.lock", folder, hash_bytes(identity, strlen(identity)).hex);
    // Reading is enough for both locks, so it does not matter whose file it is.
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW);
    if (descriptor < 0) {
        descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_CREAT, 0644);
        if (descriptor >= 0)
            fchmod(descriptor, 0644); // whatever the umask
    }
    free(path);
    free(identity);
    return descriptor;
}

static pid_t holder_of(int descriptor)
{
    struct flock probe = {.l_type = F_WRLCK};
    if (fcntl(descriptor, F_GETLK, &probe) != 0 || probe.l_type == F_UNLCK)
        return 0;
    return probe.l_pid;
}

bool rig_lock(const struct rig *rig, int *descriptor, struct error *error)
{
    *descriptor = -1;
    if (!rig->path)
        return true;
    *descriptor = open_lock_file(rig);
    if (*descriptor < 0)
        return FAIL(error, "the rig's lock file cannot be opened: %s; make /run/lock writable",
                    strerror(errno));
    double patience_s = clock_now_s() + SUPERVISOR_GRACE_S;
    while (flock(*descriptor, LOCK_EX | LOCK_NB) != 0) {
        pid_t holder = holder_of(*descriptor);
        if (holder || clock_now_s() > patience_s)
            return FAIL(error,
                        "%s: the rig is in use by process %d; wait for it, or end it with "
                        "'pulserig stop --rig %s'",
                        rig->path, (int)holder, rig->path);
        clock_sleep_s(LOOK_S);
    }
    fcntl(*descriptor, F_SETLK, &(struct flock){.l_type = F_RDLCK});
    return true;
}

pid_t rig_holder(const struct rig *rig)
{
    if (!rig->path)
        return 0;
    int descriptor = open_lock_file(rig);
    if (descriptor < 0)
        return 0;
    pid_t holder = holder_of(descriptor);
    close(descriptor);
    return holder;
}
