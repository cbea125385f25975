// Signal files: CSV and other text, LabVIEW, LabChart, WFDB, EDF and BDF. This is the one header
// that other folders need; it brings the writers, and the choice of a signal, with it.
#ifndef DAQ_FILES_FILES_H
#define DAQ_FILES_FILES_H

#include "common/error.h"
#include "common/signal.h"
#include "common/table.h"
#include "daq/files/csv.h"
#include "daq/files/edf.h"
#include "daq/files/options.h"
#include "daq/files/pressure.h"

// Chooses the reader by the name's ending, or for text by the content.
bool recording_read(struct recording *recording, const char *path,
                    const struct read_options *options, struct error *error);

#endif
