// Whether every reading came with its continuous waveform.
#ifndef REPORTS_SCORE_WAVEFORMS_H
#define REPORTS_SCORE_WAVEFORMS_H

#include "reports/score/standard.h"

// For each standard that judges waveforms. However many ask, it adds one check.
void waveforms_check_whole(struct scoring *scoring);

#endif
