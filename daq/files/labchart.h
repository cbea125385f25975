// LabChart text exports.
#ifndef DAQ_FILES_LABCHART_H
#define DAQ_FILES_LABCHART_H

#include "daq/files/export_header.h"

// NULL unless `text` is one. Otherwise fills in `header`, and returns the rows as a new string.
char *labchart_rows(const char *text, struct export_header *header);

#endif
