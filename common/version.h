// The release.
#ifndef COMMON_VERSION_H
#define COMMON_VERSION_H

#define PULSERIG_VERSION "0.1.0"

// The commit that it was built from, which ends in "-dirty" if its sources had been changed since.
// NULL if it was not built in a checkout.
const char *version_commit(void);

#endif
