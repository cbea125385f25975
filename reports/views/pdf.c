// Lays the blocks out from the top of each page. Lengths are in points.
#include "reports/views/pdf.h"

#include "common/memory.h"
#include "common/units.h"
#include "reports/views/plot.h"

#include <cairo-pdf.h>
#include <ctype.h>

#define PAGE_WIDTH 595.0
#define PAGE_HEIGHT 842.0
#define LEFT ((PAGE_WIDTH - PAGE_TEXT_WIDTH) / 2)
#define RIGHT (LEFT + PAGE_TEXT_WIDTH)
#define TOP 56.0
#define BOTTOM 790.0
#define PAGE_NUMBER_WIDTH 70.0
#define HAIRLINE 0.5
#define CELL_PAD_X 4.0
#define CELL_PAD_Y 2.5
#define CONTENTS_PITCH 13.0
#define LEAST_KEY_WIDTH 120.0
#define SIGNATURE_PITCH 44.0
#define SIGNATURES_HEIGHT 150.0
#define OPENING_HEIGHT 70.0 // a few lines of a block that may be split
enum { MOST_ROWS_KEPT_TOGETHER = 20 };

static const struct text_style title_style = {.size = 16, .colour = COLOUR_INK, .bold = true};
static const struct text_style section_style = {.size = 12.5, .colour = COLOUR_INK, .bold = true};
static const struct text_style heading_style = {.size = 9.5, .colour = COLOUR_INK, .bold = true};
static const struct text_style body = {.size = 8.5, .colour = COLOUR_INK};
static const struct text_style fine = {.size = 7, .colour = COLOUR_GREY};
static const struct text_style stamp = {.size = 8.5, .colour = COLOUR_AMBER, .bold = true};

struct page {
    cairo_t *cairo;
    const struct document *document;
    int number, total;
    int *section_pages; // by block. The first pass finds them, and the second prints them
    double y;
    bool beside_chart; // the left half of the row at `y` is taken
};

static void start_page(struct page *page)
{
    cairo_t *cairo = page->cairo;
    if (page->number > 0)
        cairo_show_page(cairo);
    page->number++;
    char number[32];
    snprintf(number, sizeof number, "Page %d of %d", page->number, page->total);
    paint_line(cairo, LEFT, BOTTOM + 10, RIGHT, BOTTOM + 10, COLOUR_RULE, HAIRLINE);
    paint_text(cairo, page->document->footer, fine, CUT_TO(PAGE_TEXT_WIDTH - PAGE_NUMBER_WIDTH),
               LEFT, BOTTOM + 14, ANCHOR_LEFT);
    paint_text(cairo, number, fine, UNBOUNDED, RIGHT, BOTTOM + 14, ANCHOR_RIGHT);
    if (document_stamp(page->document))
        paint_text(cairo, document_stamp(page->document), stamp, UNBOUNDED, RIGHT, 30,
                   ANCHOR_RIGHT);
    page->y = TOP;
}

// Returns whether it had to turn the page.
static bool make_room(struct page *page, double height)
{
    bool turning = page->y + height > BOTTOM && page->y > TOP;
    if (turning)
        start_page(page);
    return turning;
}

// `keep` is the room that must be left under it for what it introduces.
static void put_text(struct page *page, const char *text, struct text_style style, double above,
                     double keep)
{
    double height = paint_measure(page->cairo, text, style, PAGE_TEXT_WIDTH).height;
    make_room(page, above + height + keep);
    if (page->y > TOP)
        page->y += above;
    paint_text(page->cairo, text, style, PAGE_TEXT_WIDTH, LEFT, page->y, ANCHOR_LEFT);
    page->y += height + 4;
}

static void put_notice(struct page *page, const char *text)
{
    double width = PAGE_TEXT_WIDTH - 20;
    double height = paint_measure(page->cairo, text, body, width).height + 10;
    make_room(page, height + 3);
    paint_box(page->cairo, LEFT, page->y + 3, PAGE_TEXT_WIDTH, height, COLOUR_WASH);
    paint_box(page->cairo, LEFT, page->y + 3, 3, height, COLOUR_AMBER);
    paint_text(page->cairo, text, body, width, LEFT + 11, page->y + 8, ANCHOR_LEFT);
    page->y += height + 6;
}

// The verdict in large letters, and beside it the reason. Each is centred in the box's height.
static void put_banner(struct page *page, const struct block *block)
{
    const struct text_style large = {.size = 17, .colour = COLOUR_PAPER, .bold = true};
    const struct text_style plain = {.size = 9, .colour = COLOUR_PAPER};
    cairo_t *cairo = page->cairo;
    char *verdict = text_copy(verdict_names[block->verdict]);
    for (char *letter = verdict; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    struct extent word = paint_measure(cairo, verdict, large, UNBOUNDED);
    double text_width = PAGE_TEXT_WIDTH - word.width - 42;
    double text_height = paint_measure(cairo, block->text, plain, text_width).height;
    double height = fmax(word.height, text_height) + 18;
    double top = page->y + 4;
    paint_box(cairo, LEFT, top, PAGE_TEXT_WIDTH, height, verdict_colour(verdict));
    paint_text(cairo, verdict, large, UNBOUNDED, LEFT + 14, top + (height - word.height) / 2,
               ANCHOR_LEFT);
    paint_text(cairo, block->text, plain, text_width, LEFT + word.width + 30,
               top + (height - text_height) / 2, ANCHOR_LEFT);
    page->y += height + 10;
    free(verdict);
}

// ---- Tables ----

static struct text_style cell_style(const struct grid *grid, size_t cell)
{
    if (grid_is_heading(grid, cell))
        return (struct text_style){.size = 7.5, .colour = COLOUR_INK, .bold = true};
    switch (grid_kind(grid, cell)) {
    case COLUMN_VERDICT:
        return (struct text_style){
            .size = 8, .colour = verdict_colour(grid->cells.items[cell]), .bold = true};
    case COLUMN_KEY:
        return (struct text_style){.size = 8, .colour = COLOUR_GREY};
    case COLUMN_ASIDE:
        return fine;
    case COLUMN_MONOSPACED:
        return (struct text_style){.size = 7, .colour = COLOUR_INK, .monospaced = true};
    default:
        return (struct text_style){.size = 8, .colour = COLOUR_INK};
    }
}

static size_t widest_of(const double widths[], size_t count)
{
    size_t widest = 0;
    for (size_t column = 1; column < count; column++)
        if (widths[column] > widths[widest])
            widest = column;
    return widest;
}

// Spare width is shared out; missing width is taken from the widest column, which then wraps.
static void size_columns(struct page *page, const struct grid *grid, double widths[])
{
    size_t count = grid->column_count;
    for (size_t cell = 0; cell < grid->cells.count; cell++) {
        struct extent text =
            paint_measure(page->cairo, grid->cells.items[cell], cell_style(grid, cell), UNBOUNDED);
        double width = fmin(text.width + 2 * CELL_PAD_X + 1, PAGE_TEXT_WIDTH);
        widths[cell % count] = fmax(widths[cell % count], width);
    }
    size_t first_shared = 0; // keys stay narrow, so that their values stand close by
    if (grid_kind(grid, 0) == COLUMN_KEY) {
        widths[0] = fmax(widths[0], LEAST_KEY_WIDTH);
        first_shared = 1;
    }
    double total = 0;
    for (size_t column = 0; column < count; column++)
        total += widths[column];
    while (total > PAGE_TEXT_WIDTH) {
        widths[widest_of(widths, count)]--;
        total--;
    }
    for (size_t column = first_shared; column < count; column++)
        widths[column] += (PAGE_TEXT_WIDTH - total) / (double)(count - first_shared);
}

static double row_height(struct page *page, const struct grid *grid, const double widths[],
                         size_t first)
{
    double height = 0;
    for (size_t column = 0; column < grid->column_count; column++) {
        size_t cell = first + column;
        struct extent text = paint_measure(page->cairo, grid->cells.items[cell],
                                           cell_style(grid, cell), widths[column] - 2 * CELL_PAD_X);
        height = fmax(height, text.height + 2 * CELL_PAD_Y);
    }
    return height;
}

static void put_row(struct page *page, const struct grid *grid, const double widths[], size_t first)
{
    double height = row_height(page, grid, widths, first);
    if (grid_is_heading(grid, first)) {
        make_room(page, 3 * height); // never alone at the foot of a page
        paint_box(page->cairo, LEFT, page->y, PAGE_TEXT_WIDTH, height, COLOUR_WASH);
    } else if (make_room(page, height) && grid->headed) {
        put_row(page, grid, widths, 0);
    }
    double x = LEFT;
    for (size_t column = 0; column < grid->column_count; column++) {
        size_t cell = first + column;
        const char *text = grid->cells.items[cell];
        double width = widths[column] - 2 * CELL_PAD_X;
        double y = page->y + CELL_PAD_Y;
        if (grid_kind(grid, cell) == COLUMN_RIGHT)
            paint_text(page->cairo, text, cell_style(grid, cell), width, x + CELL_PAD_X + width, y,
                       ANCHOR_RIGHT);
        else
            paint_text(page->cairo, text, cell_style(grid, cell), width, x + CELL_PAD_X, y,
                       ANCHOR_LEFT);
        x += widths[column];
    }
    page->y += height;
    paint_line(page->cairo, LEFT, page->y, RIGHT, page->y, COLOUR_RULE, HAIRLINE);
}

// A short table is never split, unless its rows are so tall that it would leave a page half empty.
static double grid_opening_height(struct page *page, const struct grid *grid)
{
    size_t rows = grid->cells.count / grid->column_count;
    if (rows == 0 || rows > MOST_ROWS_KEPT_TOGETHER)
        return OPENING_HEIGHT;
    double widths[MOST_GRID_COLUMNS] = {0};
    size_columns(page, grid, widths);
    double height = 8;
    for (size_t row = 0; row < rows; row++)
        height += row_height(page, grid, widths, row * grid->column_count);
    return height > PAGE_HEIGHT / 2 ? OPENING_HEIGHT : height;
}

static void put_grid(struct page *page, const struct grid *grid)
{
    double widths[MOST_GRID_COLUMNS] = {0};
    make_room(page, grid_opening_height(page, grid) - 4);
    size_columns(page, grid, widths);
    page->y += 2;
    for (size_t first = 0; first + grid->column_count <= grid->cells.count;
         first += grid->column_count)
        put_row(page, grid, widths, first);
    page->y += 7;
}

// ---- The rest, and the whole ----

static bool is_half_chart(const struct block *block)
{
    return block && block->kind == BLOCK_CHART && !block->chart->wide;
}

static void put_chart(struct page *page, const struct block *block, const struct block *next)
{
    struct extent size = plot_size(block->chart);
    make_room(page, size.height);
    double x = LEFT;
    if (page->beside_chart)
        x += size.width + CHART_GAP;
    cairo_save(page->cairo);
    cairo_translate(page->cairo, x, page->y);
    plot_draw(page->cairo, block->chart);
    cairo_restore(page->cairo);
    page->beside_chart = !page->beside_chart && is_half_chart(block) && is_half_chart(next);
    if (!page->beside_chart)
        page->y += size.height + 3;
}

static void put_signatures(struct page *page)
{
    const double column_width = PAGE_TEXT_WIDTH / 3;
    make_room(page, SIGNATURE_PITCH * SIGNATURE_COUNT + 12);
    for (size_t i = 0; i < SIGNATURE_COUNT; i++) {
        const char *labels[] = {signature_roles[i], "Signature", "Date"};
        page->y += SIGNATURE_PITCH;
        for (size_t column = 0; column < COUNT_OF(labels); column++) {
            double x = LEFT + column_width * (double)column;
            paint_line(page->cairo, x, page->y, x + column_width - 12, page->y, COLOUR_INK,
                       HAIRLINE);
            paint_text(page->cairo, labels[column], fine, UNBOUNDED, x, page->y + 2, ANCHOR_LEFT);
        }
    }
    page->y += 16;
}

// Each entry takes one line whatever its number is, so both passes break their pages alike.
static void put_contents(struct page *page, const char *title)
{
    const struct document *document = page->document;
    put_text(page, title, heading_style, 8, OPENING_HEIGHT);
    for (size_t i = 0; i < document->block_count; i++) {
        if (document->blocks[i].kind != BLOCK_SECTION)
            continue;
        char number[16];
        snprintf(number, sizeof number, "%d", page->section_pages[i]);
        make_room(page, CONTENTS_PITCH);
        paint_text(page->cairo, document->blocks[i].text, body,
                   CUT_TO(PAGE_TEXT_WIDTH - PAGE_NUMBER_WIDTH), LEFT, page->y + 1, ANCHOR_LEFT);
        paint_text(page->cairo, number, body, UNBOUNDED, RIGHT, page->y + 1, ANCHOR_RIGHT);
        page->y += CONTENTS_PITCH;
        paint_line(page->cairo, LEFT, page->y, RIGHT, page->y, COLOUR_RULE, HAIRLINE);
    }
}

// NULL after the last.
static const struct block *block_after(const struct page *page, const struct block *block)
{
    const struct document *document = page->document;
    return block + 1 < document->blocks + document->block_count ? block + 1 : NULL;
}

// The room that a block needs on the page where it starts. `block` may be NULL.
static double opening_height(struct page *page, const struct block *block)
{
    if (block && block->kind == BLOCK_CHART)
        return plot_size(block->chart).height + 8;
    if (block && block->kind == BLOCK_SIGNATURES)
        return SIGNATURES_HEIGHT;
    if (block && block->kind == BLOCK_GRID)
        return grid_opening_height(page, block->grid);
    if (block && block->kind == BLOCK_HEADING)
        return opening_height(page, block_after(page, block));
    return OPENING_HEIGHT;
}

static void put_section(struct page *page, const struct block *block, const struct block *next)
{
    double keep = block->new_page ? PAGE_HEIGHT : opening_height(page, next) + 40;
    put_text(page, block->text, section_style, 16, keep);
    page->section_pages[block - page->document->blocks] = page->number;
    paint_line(page->cairo, LEFT, page->y - 1, RIGHT, page->y - 1, COLOUR_INK, 1);
    page->y += 5;
}

static void put_block(struct page *page, const struct block *block)
{
    const struct block *next = block_after(page, block);
    switch (block->kind) {
    case BLOCK_BANNER:
        put_banner(page, block);
        break;
    case BLOCK_SECTION:
        put_section(page, block, next);
        break;
    case BLOCK_HEADING:
        put_text(page, block->text, heading_style, 8, opening_height(page, next));
        break;
    case BLOCK_PARAGRAPH:
        put_text(page, block->text, body, 2, 0);
        break;
    case BLOCK_NOTICE:
        put_notice(page, block->text);
        break;
    case BLOCK_GRID:
        put_grid(page, block->grid);
        break;
    case BLOCK_CHART:
        put_chart(page, block, next);
        break;
    case BLOCK_SIGNATURES:
        put_signatures(page);
        break;
    case BLOCK_CONTENTS:
        put_contents(page, block->text);
        break;
    }
}

// With no `pdf`, it only finds the numbers of the pages.
static void render(struct page *page, struct buffer *pdf)
{
    const struct document *document = page->document;
    cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(pdf ? paint_collect : NULL, pdf,
                                                                   PAGE_WIDTH, PAGE_HEIGHT);
    cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR, "pulserig");
    page->cairo = cairo_create(surface);
    page->number = 0;
    start_page(page);
    put_text(page, document->title, title_style, 0, 0);
    for (size_t i = 0; i < document->block_count; i++)
        put_block(page, &document->blocks[i]);
    page->total = page->number;
    cairo_destroy(page->cairo);
    cairo_surface_finish(surface);
    cairo_surface_destroy(surface);
}

struct buffer document_pdf(const struct document *document)
{
    struct buffer pdf = {0};
    struct page page = {
        .document = document,
        .section_pages = pool_alloc(document->pool, document->block_count, sizeof(int)),
    };
    render(&page, NULL);
    render(&page, &pdf);
    return pdf;
}
