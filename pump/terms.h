// Filters the latest features into the inverse model's terms. This is most of the controller's
// arithmetic, so it is in single precision, and done in parts that several ticks can share.
#ifndef PUMP_TERMS_H
#define PUMP_TERMS_H

#include "pump/inverse.h"

// The factors on one frame's features. The artery's terms share two kernels between them.
struct factors {
    float circuit[TERM_VOLUME], volume, flow;
};

struct kernels {
    struct factors frames[KERNEL_FRAMES]; // from the oldest
};

// A sum must be finished within this many frames of its start.
enum { WINDOW_SLACK_FRAMES = 5, WINDOW_FRAMES = KERNEL_FRAMES + WINDOW_SLACK_FRAMES };

// Starts from {0}.
struct window {
    float features[WINDOW_FRAMES][TERM_COUNT]; // a ring
    size_t next;
    size_t oldest, summed; // of the sum in hand: its first place in the ring, and frames done
    float sums[TERM_COUNT];
};

void kernels_init(struct kernels *kernels, const struct inverse_model *model);

void window_add(struct window *window, const double features[TERM_COUNT]);
// Starts on the terms of the frame that lies KERNEL_AHEAD before the latest.
void window_begin(struct window *window);
// Does one of `parts` equal parts.
void window_advance(struct window *window, const struct kernels *kernels, size_t parts);
void window_terms(const struct window *window, double terms[TERM_COUNT]);

#endif
