// Colours and text on a Cairo surface, for the charts and the PDF. Lengths are in points.
#ifndef REPORTS_VIEWS_PAINT_H
#define REPORTS_VIEWS_PAINT_H

#include <pango/pangocairo.h>
#include <stdbool.h>

enum colour {
    COLOUR_INK = 0x1c2430,
    COLOUR_GREY = 0x5b6573,
    COLOUR_RULE = 0xd5dae1,
    COLOUR_WASH = 0xf1f4f7,
    COLOUR_PAPER = 0xffffff,
    COLOUR_BLUE = 0x1d5fa8,
    COLOUR_ORANGE = 0xd26a12,
    COLOUR_GREEN = 0x1b7a45,
    COLOUR_RED = 0xb3261e,
    COLOUR_AMBER = 0x8a5a00,
    COLOUR_VIOLET = 0x7a4fa3,
};

struct text_style {
    double size;
    enum colour colour;
    bool bold, monospaced;
};

enum colour verdict_colour(const char *verdict);
void paint_colour(cairo_t *cairo, enum colour colour);
void paint_box(cairo_t *cairo, double x, double y, double width, double height, enum colour colour);
void paint_line(cairo_t *cairo, double x0, double y0, double x1, double y1, enum colour colour,
                double width);

struct extent {
    double width, height;
};

// Text is wrapped to its `width`, unless that is one of these.
#define UNBOUNDED 0.0
#define CUT_TO(width) (-(width)) // one line, cut short

// The share of the text's own width that lies left of `x`.
#define ANCHOR_LEFT 0.0
#define ANCHOR_MIDDLE 0.5
#define ANCHOR_RIGHT 1.0

struct extent paint_measure(cairo_t *cairo, const char *text, struct text_style style,
                            double width);
// `y` is its top.
struct extent paint_text(cairo_t *cairo, const char *text, struct text_style style, double width,
                         double x, double y, double anchor);

// A cairo_write_func_t that appends to a `struct buffer`.
cairo_status_t paint_collect(void *buffer, const unsigned char *bytes, unsigned length);

#endif
