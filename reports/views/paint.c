// Text goes through Pango, which finds a font for any script.
#include "reports/views/paint.h"

#include "common/text.h"

#include <math.h>

enum colour verdict_colour(const char *verdict)
{
    if (text_alike(verdict, "pass"))
        return COLOUR_GREEN;
    if (text_alike(verdict, "fail"))
        return COLOUR_RED;
    return COLOUR_AMBER;
}

void paint_colour(cairo_t *cairo, enum colour colour)
{
    cairo_set_source_rgb(cairo, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}

void paint_box(cairo_t *cairo, double x, double y, double width, double height, enum colour colour)
{
    paint_colour(cairo, colour);
    cairo_rectangle(cairo, x, y, width, height);
    cairo_fill(cairo);
}

void paint_line(cairo_t *cairo, double x0, double y0, double x1, double y1, enum colour colour,
                double width)
{
    paint_colour(cairo, colour);
    cairo_set_line_width(cairo, width);
    cairo_move_to(cairo, x0, y0);
    cairo_line_to(cairo, x1, y1);
    cairo_stroke(cairo);
}

static PangoLayout *lay_out(cairo_t *cairo, const char *text, struct text_style style, double width,
                            struct extent *extent)
{
    PangoLayout *layout = pango_cairo_create_layout(cairo);
    pango_context_set_round_glyph_positions(pango_layout_get_context(layout), FALSE);
    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family_static(font, style.monospaced ? "DejaVu Sans Mono,monospace"
                                                                    : "DejaVu Sans,sans-serif");
    pango_font_description_set_weight(font, style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_font_description_set_absolute_size(font, style.size * PANGO_SCALE);
    pango_layout_set_font_description(layout, font);
    pango_font_description_free(font);
    PangoAttrList *attributes =
        pango_attr_list_new(); // no ligatures, so that the text can be searched
    pango_attr_list_insert(attributes, pango_attr_font_features_new("liga=0"));
    pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
    pango_layout_set_attributes(layout, attributes);
    pango_attr_list_unref(attributes);
    pango_layout_set_width(layout, width != 0 ? pango_units_from_double(fabs(width)) : -1);
    pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_ellipsize(layout, width < 0 ? PANGO_ELLIPSIZE_END : PANGO_ELLIPSIZE_NONE);
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    pango_layout_set_auto_dir(layout, FALSE);
    pango_layout_set_spacing(layout, pango_units_from_double(0.2 * style.size));
    pango_layout_set_text(layout, text, -1);
    int units[2];
    pango_layout_get_size(layout, &units[0], &units[1]);
    *extent = (struct extent){pango_units_to_double(units[0]), pango_units_to_double(units[1])};
    return layout;
}

struct extent paint_measure(cairo_t *cairo, const char *text, struct text_style style, double width)
{
    struct extent extent;
    g_object_unref(lay_out(cairo, text, style, width, &extent));
    return extent;
}

struct extent paint_text(cairo_t *cairo, const char *text, struct text_style style, double width,
                         double x, double y, double anchor)
{
    struct extent extent;
    PangoLayout *layout = lay_out(cairo, text, style, width, &extent);
    paint_colour(cairo, style.colour);
    cairo_move_to(cairo, x - anchor * extent.width, y);
    pango_cairo_show_layout(cairo, layout);
    cairo_new_path(cairo);
    g_object_unref(layout);
    return extent;
}

cairo_status_t paint_collect(void *buffer, const unsigned char *bytes, unsigned length)
{
    buffer_add(buffer, (const char *)bytes, length);
    return CAIRO_STATUS_SUCCESS;
}
