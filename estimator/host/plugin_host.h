// The hidden command `pulserig host-plugin SPEC RATE_HZ [SAMPLES]`, in which a user's library runs.
#ifndef ESTIMATOR_HOST_PLUGIN_HOST_H
#define ESTIMATOR_HOST_PLUGIN_HOST_H

#define PLUGIN_HOST_COMMAND "host-plugin"

struct plugin_call {
    const char *spec; // from estimator_spec_format()
    const char *rate_hz;
    const char *samples_path; // NULL only to see whether the library loads
};

// Prints the answer, and returns the exit status.
int plugin_host_main(const struct plugin_call *call);

#endif
