// Reads signals from a text table, or from an instrument's text export.
#ifndef DAQ_FILES_TEXT_FILE_H
#define DAQ_FILES_TEXT_FILE_H

#include "common/error.h"
#include "common/signal.h"
#include "daq/files/options.h"

// May leave signals behind when it fails.
bool text_file_read(struct recording *recording, const char *path,
                    const struct read_options *options, struct error *error);

#endif
