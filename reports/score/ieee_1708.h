// IEEE 1708's grades, for wearable devices.
#ifndef REPORTS_SCORE_IEEE_1708_H
#define REPORTS_SCORE_IEEE_1708_H

#include "reports/record/score.h"

// Reports give it whether or not it is asked for.
enum grade ieee_1708_grade(const struct agreement *agreement);

#endif
