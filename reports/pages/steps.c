// A section for each step. Its checks are on page one.
#include "reports/pages/steps.h"

#include "common/text.h"

#include <math.h>

static void add_values(struct document *document, const struct step *step)
{
    document_heading(document, "Values");
    struct grid *grid = document_grid(document, "lrrl", "Quantity|Value|Uncertainty|Unit");
    for (size_t i = 0; i < step->value_count; i++) {
        const struct step_value *value = &step->values[i];
        grid_text(grid, value->label);
        if (isnan(value->value))
            grid_text(grid, text_or(value->word, "\u2013"));
        else
            grid_cell(grid, "%.4g", value->value);
        if (isnan(value->uncertainty))
            grid_text(grid, "");
        else
            grid_cell(grid, "\u00b1 %.2g", value->uncertainty);
        grid_text(grid, value->unit);
    }
}

void add_steps(struct document *document, const struct record *record)
{
    for (size_t i = 0; i < record->step_count; i++) {
        const struct step *step = &record->steps[i];
        bool first_of_several = i == 0 && record->step_count > 1;
        document_section(document, step->title, first_of_several);
        for (size_t k = 0; k < step->notes.count; k++)
            document_paragraph(document, "%s", step->notes.items[k]);
        if (step->value_count > 0)
            add_values(document, step);
        for (size_t k = 0; k < step->chart_count; k++)
            document_show_chart(document, &step->charts[k]);
    }
}
