// Lists them under whom each is charged to, and then under its reason.
#include "reports/pages/exclusions.h"

#include "common/name_index.h"
#include "common/text.h"
#include "common/units.h"
#include "reports/score/pairs.h"

#include <stdlib.h>

enum { MOST_LISTED = 1500, IDS_A_ROW = 30 };

// The measurements that are charged to one party for one reason.
struct charge {
    const char *party, *reason;
    struct texts ids;
};

struct charges {
    struct pool *pool;
    struct charge *items;
    size_t count;
    struct name_index *places; // by party and reason
};

static void add_charge(struct charges *charges, size_t party_number, const char *party,
                       struct exclusion exclusion)
{
    char *key = text_printf("%zu %s", party_number, exclusion.reason);
    size_t place = name_index_add(charges->places, key);
    free(key);
    if (place == charges->count)
        *POOL_APPEND(charges->pool, charges->items, charges->count) =
            (struct charge){.party = party, .reason = exclusion.reason};
    texts_add(charges->pool, &charges->items[place].ids, "%s (%zu)", exclusion.subject,
              exclusion.repeat);
}

static struct charges gather(struct pool *pool, const struct record *record)
{
    struct charges charges = {.pool = pool, .places = name_index_new()};
    for (size_t i = 0; i < record->measurement_count; i++) {
        const struct measurement *measurement = &record->measurements[i];
        const char *reason = measurement_gap(record, measurement);
        if (reason)
            add_charge(&charges, 0, "no estimator",
                       (struct exclusion){.subject = measurement->subject,
                                          .repeat = measurement->repeat,
                                          .reason = reason});
    }
    for (size_t i = 0; i < record->judgement.score_count; i++) {
        const struct score *score = &record->judgement.scores[i];
        for (size_t k = 0; k < score->exclusion_count; k++)
            if (score->exclusions[k].refused)
                add_charge(&charges, i + 1, score->name, score->exclusions[k]);
    }
    name_index_free(charges.places);
    charges.places = NULL;
    return charges;
}

// Returns how many ids the row lists.
static size_t add_row(struct grid *grid, const struct charge *charge, size_t from)
{
    size_t to = smaller(from + IDS_A_ROW, charge->ids.count);
    struct buffer ids = {0};
    for (size_t i = from; i < to; i++)
        buffer_printf(&ids, "%s%s", i > from ? ", " : "", charge->ids.items[i]);
    grid_text(grid, charge->party);
    grid_text(grid, charge->reason);
    grid_text(grid, ids.text);
    free(ids.text);
    return to - from;
}

void add_exclusions(struct document *document, const struct record *record)
{
    if (record->measurement_count == 0)
        return;
    document_section(document, "Exclusions and refusals", false);
    struct charges charges = gather(document->pool, record);
    if (charges.count == 0) {
        document_paragraph(document, "There were none: no measurement was left out.");
        return;
    }
    struct grid *grid = document_grid(document, "lll", "Charged to|Reason|Subject (repeat)");
    size_t listed = 0;
    for (size_t i = 0; i < charges.count; i++)
        for (size_t from = 0; from < charges.items[i].ids.count && listed < MOST_LISTED;
             from += IDS_A_ROW)
            listed += add_row(grid, &charges.items[i], from);
    if (listed >= MOST_LISTED)
        document_paragraph(document, "The list goes on in measurements.csv.");
}
