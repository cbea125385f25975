// The recording that is cut from a capture.
#ifndef RIG_BENCH_CAPTURE_RECORDING_H
#define RIG_BENCH_CAPTURE_RECORDING_H

#include "common/signal.h"
#include "pump/mode.h"
#include "rig/bench/capture.h"

// The span as a recording: decimated, and rounded to the integers of its file. If `catheter` is
// given, that channel is corrected for it, and kept as it was under `catheter_raw`. A reference
// other than the catheter is added as `reference`.
struct recording capture_recording(const struct capture *capture, struct span span,
                                   unsigned rate_hz, const struct daq *daq,
                                   const struct mode *catheter);
// The signal that shows the true pressure.
const struct signal *recording_reference(const struct recording *recording);
// Whether recordings need BDF+.
bool daq_is_wide(const struct daq *daq);

#endif
