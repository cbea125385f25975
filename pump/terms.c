// Convolves features with kernels.
#include "pump/terms.h"

#include <string.h>

// A tap's low-pass at each tap's place, summed.
static float kernel_at(const double taps[TAP_COUNT], const double *smoothing, size_t frame)
{
    double sum = 0;
    for (size_t tap = 0; tap < TAP_COUNT; tap++) {
        size_t start = tap * TAP_FRAMES;
        if (frame >= start && frame - start < SMOOTHING_FRAMES)
            sum += taps[tap] * smoothing[frame - start];
    }
    return (float)sum;
}

void kernels_init(struct kernels *kernels, const struct inverse_model *model)
{
    double smoothing[SMOOTHING_FRAMES];
    inverse_smoothing(smoothing);
    for (size_t frame = 0; frame < KERNEL_FRAMES; frame++) {
        struct factors *factors = &kernels->frames[frame];
        for (enum term term = 0; term < TERM_VOLUME; term++)
            factors->circuit[term] = kernel_at(inverse_taps(model, term), smoothing, frame);
        factors->volume = kernel_at(inverse_taps(model, TERM_VOLUME), smoothing, frame);
        factors->flow = kernel_at(inverse_taps(model, TERM_FLOW), smoothing, frame);
    }
}

void window_add(struct window *window, const double features[TERM_COUNT])
{
    for (size_t term = 0; term < TERM_COUNT; term++)
        window->features[window->next][term] = (float)features[term];
    window->next = (window->next + 1) % WINDOW_FRAMES;
}

void window_begin(struct window *window)
{
    // The ring's oldest frames are the slack: they are overwritten while the sum is in hand.
    window->oldest = (window->next + WINDOW_SLACK_FRAMES) % WINDOW_FRAMES;
    window->summed = 0;
    memset(window->sums, 0, sizeof window->sums);
}

// Eight floats that the compiler keeps in vector registers, at any address.
typedef float octet __attribute__((vector_size(32), aligned(4), may_alias));
enum { OCTETS = TERM_COUNT / 8, FIRST_FLOW_OCTET = TERM_FLOW / 8 };
_Static_assert(TERM_VOLUME == 8 && TERM_FLOW % 8 == 0 && TERM_COUNT % 8 == 0,
               "the circuit's terms fill one octet, and each of the artery's kernels whole ones");

// Carries sums[term] += kernel[frame][term] features[frame][term] on, as far as the frame `until`.
VECTORISED static void sum_frames(struct window *restrict window,
                                  const struct kernels *restrict kernels, size_t until)
{
    octet sums[OCTETS];
    for (size_t i = 0; i < OCTETS; i++)
        sums[i] = ((const octet *)window->sums)[i];
    size_t place = (window->oldest + window->summed) % WINDOW_FRAMES;
    for (size_t frame = window->summed; frame < until; frame++) {
        const struct factors *factors = &kernels->frames[frame];
        const octet *features = (const octet *)window->features[place];
        sums[0] += *(const octet *)factors->circuit * features[0];
        for (size_t i = 1; i < FIRST_FLOW_OCTET; i++)
            sums[i] += factors->volume * features[i];
        for (size_t i = FIRST_FLOW_OCTET; i < OCTETS; i++)
            sums[i] += factors->flow * features[i];
        place++;
        if (place == WINDOW_FRAMES)
            place = 0;
    }
    for (size_t i = 0; i < OCTETS; i++)
        ((octet *)window->sums)[i] = sums[i];
    window->summed = until;
}

void window_advance(struct window *window, const struct kernels *kernels, size_t parts)
{
    size_t part = (KERNEL_FRAMES + parts - 1) / parts;
    sum_frames(window, kernels, smaller(window->summed + part, KERNEL_FRAMES));
}

void window_terms(const struct window *window, double terms[TERM_COUNT])
{
    for (size_t term = 0; term < TERM_COUNT; term++)
        terms[term] = window->sums[term];
}
