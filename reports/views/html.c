// Writes the page, with each chart as an SVG image inside it.
#include "reports/views/html.h"

#include "common/memory.h"
#include "reports/views/markup.h"
#include "reports/views/plot.h"

#include <cairo-svg.h>
#include <string.h>

static const char style_sheet[] =
    "body{margin:0;background:#f1f4f7;color:#1c2430;font:14px/1.5 system-ui,'DejaVu "
    "Sans',sans-serif}\n"
    "main{max-width:860px;margin:0 auto;padding:32px 44px;background:#fff;overflow-wrap:anywhere}\n"
    "th{overflow-wrap:normal}\n"
    "h1{font-size:24px;line-height:1.25;margin:0 0 16px}\n"
    "h2{font-size:19px;margin:40px 0 8px;padding-bottom:4px;border-bottom:2px solid #1c2430}\n"
    "h3{font-size:15px;margin:22px 0 4px}h2,h3{break-after:avoid}p{margin:8px 0}\n"
    ".banner{display:flex;gap:20px;align-items:center;padding:14px 18px;color:#fff}\n"
    ".banner b{font-size:24px;text-transform:uppercase;white-space:nowrap}\n"
    ".notice{background:#f1f4f7;border-left:4px solid #8a5a00;padding:8px 12px}\n"
    ".stamp{position:sticky;top:0;background:#8a5a00;color:#fff;text-align:center;font-weight:700;"
    "font-size:12px;padding:2px}\n"
    ".scroll{overflow-x:auto}table{width:100%;border-collapse:collapse;margin:8px "
    "0;font-size:13px}\n"
    "th,td{padding:3px 8px;text-align:left;vertical-align:top;border-bottom:1px solid #d5dae1}\n"
    "th{background:#f1f4f7}tr,figure,.sign{break-inside:avoid}\n"
    ".r{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}.k{color:#5b6573;"
    "width:24%}\n"
    ".v{font-weight:700;white-space:nowrap}td.m{font:12px/1.7 'DejaVu Sans Mono',monospace}\n"
    "td.a{color:#5b6573;font-size:12px;overflow-wrap:normal}\n"
    "nav ul{margin:4px 0;padding:0;list-style:none;columns:2}nav a{color:#1d5fa8}\n"
    "h2{scroll-margin-top:32px}\n"
    "figure{display:inline-block;width:50%;margin:6px "
    "0}figure.wide{width:100%}svg{display:block;width:100%;height:auto}\n"
    ".sign{display:flex;gap:16px;margin-top:52px;color:#5b6573;font-size:12px}.sign "
    "span{flex:1;border-top:1px solid #1c2430}\n"
    "footer{margin-top:32px;color:#5b6573;font-size:12px}\n"
    "@media(max-width:640px){main{padding:16px}figure{width:100%}}\n"
    "@page{margin:18mm 16mm;@bottom-right{content:counter(page);font:8pt sans-serif}}\n"
    "@media print{body{background:#fff;font-size:10pt;print-color-adjust:exact}main{padding:18px 0 "
    "0}table{font-size:9pt}"
    "figure{width:50%}h2.page{break-before:page;margin-top:0;padding-top:18px}.stamp{position:"
    "fixed;right:0;font-size:7pt;padding:0 6px}}\n";

// The length of the text that comes before an id, if that starts here; otherwise 0.
static size_t id_prefix_length(const char *at)
{
    static const char *const prefixes[] = {" id=\"", "href=\"#", "url(#"};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (*at == *prefixes[i] && text_starts(at, prefixes[i]))
            return strlen(prefixes[i]);
    return 0;
}

// Cairo numbers its ids from zero in every image, and one page holds many.
static void put_svg(struct buffer *html, const char *svg, size_t number)
{
    const char *at = strstr(svg, "<svg");
    while (at && *at) {
        size_t length = id_prefix_length(at);
        if (length == 0) {
            buffer_add(html, at++, 1);
            continue;
        }
        buffer_add(html, at, length);
        buffer_printf(html, "c%zu-", number);
        at += length;
    }
}

static void put_chart(struct buffer *html, const struct chart *chart, size_t number)
{
    struct buffer svg = {0};
    struct extent size = plot_size(chart);
    cairo_surface_t *surface =
        cairo_svg_surface_create_for_stream(paint_collect, &svg, size.width, size.height);
    cairo_t *cairo = cairo_create(surface);
    plot_draw(cairo, chart);
    cairo_destroy(cairo);
    cairo_surface_finish(surface);
    cairo_surface_destroy(surface);
    buffer_printf(html, "<figure%s role=\"img\" aria-label=\"",
                  chart->wide ? " class=\"wide\"" : "");
    markup_escape(html, chart->title);
    buffer_put(html, "\">");
    put_svg(html, text_or(svg.text, ""), number);
    buffer_put(html, "</figure>");
    free(svg.text);
}

static void put_element(struct buffer *html, const char *tag, const char *attributes,
                        const char *text)
{
    buffer_printf(html, "<%s%s>", tag, attributes);
    markup_escape(html, text);
    buffer_printf(html, "</%s>\n", tag);
}

// The style sheet has a class for each kind of column, named by its letter.
static void put_cell(struct buffer *html, const struct grid *grid, size_t cell)
{
    const char *text = grid->cells.items[cell];
    bool heading = grid_is_heading(grid, cell);
    char attributes[48];
    if (grid_kind(grid, cell) == COLUMN_VERDICT && !heading)
        snprintf(attributes, sizeof attributes, " class=\"v\" style=\"color:#%06x\"",
                 verdict_colour(text));
    else
        snprintf(attributes, sizeof attributes, " class=\"%c\"", (char)grid_kind(grid, cell));
    put_element(html, heading ? "th" : "td", attributes, text);
}

static void put_grid(struct buffer *html, const struct grid *grid)
{
    buffer_put(html, "<div class=\"scroll\"><table>");
    for (size_t first = 0; first + grid->column_count <= grid->cells.count;
         first += grid->column_count) {
        bool heading = grid_is_heading(grid, first);
        buffer_put(html, heading ? "<thead><tr>" : "<tr>");
        for (size_t column = 0; column < grid->column_count; column++)
            put_cell(html, grid, first + column);
        buffer_put(html, heading ? "</tr></thead>" : "</tr>");
    }
    buffer_put(html, "</table></div>\n");
}

static void put_banner(struct buffer *html, const struct block *block)
{
    const char *verdict = verdict_names[block->verdict];
    buffer_printf(html, "<div class=\"banner\" style=\"background:#%06x\">",
                  verdict_colour(verdict));
    put_element(html, "b", "", verdict);
    put_element(html, "span", "", block->text);
    buffer_put(html, "</div>\n");
}

static void put_signatures(struct buffer *html)
{
    for (size_t i = 0; i < SIGNATURE_COUNT; i++)
        buffer_printf(
            html,
            "<div class=\"sign\"><span>%s</span><span>Signature</span><span>Date</span></div>\n",
            signature_roles[i]);
}

// A section's id is the number of its block.
static void put_section(struct buffer *html, const struct block *block, size_t number)
{
    char attributes[64];
    snprintf(attributes, sizeof attributes, " id=\"s%zu\"%s", number,
             block->new_page ? " class=\"page\"" : "");
    put_element(html, "h2", attributes, block->text);
}

static void put_contents(struct buffer *html, const struct document *document, const char *title)
{
    buffer_put(html, "<nav>");
    put_element(html, "h3", "", title);
    buffer_put(html, "<ul>");
    for (size_t i = 0; i < document->block_count; i++) {
        if (document->blocks[i].kind != BLOCK_SECTION)
            continue;
        buffer_printf(html, "<li><a href=\"#s%zu\">", i);
        markup_escape(html, document->blocks[i].text);
        buffer_put(html, "</a></li>\n");
    }
    buffer_put(html, "</ul></nav>\n");
}

static void put_block(struct buffer *html, const struct document *document, size_t number)
{
    const struct block *block = &document->blocks[number];
    switch (block->kind) {
    case BLOCK_BANNER:
        put_banner(html, block);
        break;
    case BLOCK_SECTION:
        put_section(html, block, number);
        break;
    case BLOCK_HEADING:
        put_element(html, "h3", "", block->text);
        break;
    case BLOCK_PARAGRAPH:
        put_element(html, "p", "", block->text);
        break;
    case BLOCK_NOTICE:
        put_element(html, "p", " class=\"notice\"", block->text);
        break;
    case BLOCK_GRID:
        put_grid(html, block->grid);
        break;
    case BLOCK_CHART:
        put_chart(html, block->chart, number);
        break;
    case BLOCK_SIGNATURES:
        put_signatures(html);
        break;
    case BLOCK_CONTENTS:
        put_contents(html, document, block->text);
        break;
    }
}

struct buffer document_html(const struct document *document)
{
    struct buffer html = {0};
    buffer_put(&html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
                      "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
                      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                      "style-src 'unsafe-inline'\">\n");
    put_element(&html, "title", "", document->title);
    buffer_printf(&html, "<style>\n%s</style></head><body>\n", style_sheet);
    if (document_stamp(document))
        put_element(&html, "div", " class=\"stamp\"", document_stamp(document));
    buffer_put(&html, "<main>\n");
    put_element(&html, "h1", "", document->title);
    for (size_t i = 0; i < document->block_count; i++)
        put_block(&html, document, i);
    put_element(&html, "footer", "", document->footer);
    buffer_put(&html, "</main></body></html>\n");
    return html;
}
