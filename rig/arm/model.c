// Writes the deck, runs CalculiX, and reads its stresses.
#include "rig/arm/model.h"

#include "common/file.h"
#include "common/process.h"
#include "common/series.h"
#include "common/units.h"
#include "protocols/shipped.h"

#include <stdlib.h>
#include <string.h>

#define CUFF_MPA 0.01 // the model is linear, so any pressure gives the same shares
enum { MOST_ELEMENTS = 12000 };

bool arm_model_load(struct arm_model *model, const char *name, struct error *error)
{
    *model = (struct arm_model){0};
    struct config *config = name ? shipped_config("rig/examples", name, error)
                                 : config_parse("Lan's cylinder", "format: 1", error);
    if (!config)
        return false;
    struct section root = config_root(config), arm = config_section(root, "arm"),
                   silicone = config_section(root, "silicone");
    model->used = settings_share(root.used);
    model->name = config_text(root, "name", path_name(config_name(root)));
    model->radius_mm = config_number(arm, "radius_mm", 52, 5, 200);
    model->length_mm = config_number(arm, "length_mm", 240, 20, 1000);
    model->bone_radius_mm = config_number(arm, "bone_radius_mm", 12, 1, 200);
    model->artery_at_mm = config_number(arm, "artery_at_mm", 42, 1, 200);
    model->cuff_width_mm = config_number(arm, "cuff_width_mm", 120, 10, 1000);
    model->modulus_kpa = config_number(silicone, "modulus_kpa", 40, 1, 1e5);
    model->poisson = config_number(silicone, "poisson", 0.45, 0, 0.499);
    model->mesh_mm = config_number(root, "mesh_mm", 4, 0.2, 20);
    if (model->artery_at_mm <= model->bone_radius_mm || model->artery_at_mm >= model->radius_mm)
        config_fail(
            arm, "artery_at_mm",
            "is measured from the axis, and must lie between the bone and the skin; correct it");
    if (model->cuff_width_mm >= model->length_mm)
        config_fail(arm, "cuff_width_mm",
                    "the cuff must be narrower than the arm is long; correct it");
    if (2 * model->length_mm * (model->radius_mm - model->bone_radius_mm) / square(model->mesh_mm) >
        MOST_ELEMENTS)
        config_fail(root, "mesh_mm",
                    "half this size would pass the limit of %d elements; make it coarser",
                    MOST_ELEMENTS);
    bool sound = config_finish(config, error);
    config_free(config);
    return sound;
}

// Two even runs of elements, so that an edge lies exactly at the artery, and at the cuff's end.
struct division {
    double from, middle, to;
    size_t first, total; // elements
};

static struct division divide(double from, double middle, double to, double size)
{
    size_t first = count_of(ceil((middle - from) / size));
    return (struct division){from, middle, to, first, first + count_of(ceil((to - middle) / size))};
}

static double coordinate(struct division d, double elements)
{
    double first = (double)d.first;
    return elements <= first
               ? mix(d.from, d.middle, elements / first)
               : mix(d.middle, d.to, (elements - first) / (double)(d.total - d.first));
}

struct mesh {
    struct division radial, axial;
};

// Nodes are counted in half elements, since each has nodes at its mid-sides.
static size_t node(const struct mesh *mesh, size_t r, size_t z)
{
    return 1 + r + z * (2 * mesh->radial.total + 1);
}

static size_t element(const struct mesh *mesh, size_t r, size_t z)
{
    return 1 + r + z * mesh->radial.total;
}

static void write_mesh(struct buffer *deck, const struct mesh *mesh)
{
    buffer_put(
        deck,
        "** Half an arm, in mm and MPa. x is the radius; y runs from the cuff's centre.\n*NODE\n");
    for (size_t z = 0; z <= 2 * mesh->axial.total; z++)
        for (size_t r = 0; r <= 2 * mesh->radial.total; r += 1 + z % 2)
            buffer_printf(deck, "%zu, %.6f, %.6f, 0\n", node(mesh, r, z),
                          coordinate(mesh->radial, (double)r / 2),
                          coordinate(mesh->axial, (double)z / 2));
    buffer_put(deck, "*ELEMENT, TYPE=CAX8R, ELSET=TISSUE\n");
    for (size_t z = 0; z < 2 * mesh->axial.total; z += 2)
        for (size_t r = 0; r < 2 * mesh->radial.total; r += 2)
            buffer_printf(deck, "%zu, %zu, %zu, %zu, %zu, %zu, %zu, %zu, %zu\n",
                          element(mesh, r / 2, z / 2), node(mesh, r, z), node(mesh, r + 2, z),
                          node(mesh, r + 2, z + 2), node(mesh, r, z + 2), node(mesh, r + 1, z),
                          node(mesh, r + 2, z + 1), node(mesh, r + 1, z + 2), node(mesh, r, z + 1));
    buffer_put(deck, "*ELSET, ELSET=ARTERY\n");
    for (size_t z = 0; z < mesh->axial.total; z++)
        buffer_printf(deck, "%zu, %zu\n", element(mesh, mesh->radial.first - 1, z),
                      element(mesh, mesh->radial.first, z));
}

static void write_loads(struct buffer *deck, const struct mesh *mesh, const struct arm_model *model)
{
    buffer_printf(deck,
                  "*MATERIAL, NAME=SILICONE\n*ELASTIC\n%.8g, %.8g\n*SOLID SECTION, ELSET=TISSUE, "
                  "MATERIAL=SILICONE\n",
                  model->modulus_kpa / 1000, model->poisson);
    buffer_put(deck, "** Bonded to a rigid bone, mirrored about the cuff's centre, and held "
                     "axially\n** at its end and by the cuff, which does not slip.\n*BOUNDARY\n");
    for (size_t z = 0; z <= 2 * mesh->axial.total; z++)
        buffer_printf(deck, "%zu, 1, 2\n", node(mesh, 0, z));
    for (size_t r = 1; r <= 2 * mesh->radial.total; r++)
        buffer_printf(deck, "%zu, 2, 2\n%zu, 2, 2\n", node(mesh, r, 0),
                      node(mesh, r, 2 * mesh->axial.total));
    for (size_t z = 1; z <= 2 * mesh->axial.first; z++)
        buffer_printf(deck, "%zu, 2, 2\n", node(mesh, 2 * mesh->radial.total, z));
    buffer_put(deck, "*STEP\n*STATIC\n*DLOAD\n");
    for (size_t z = 0; z < mesh->axial.first; z++)
        buffer_printf(deck, "%zu, P2, %g\n", element(mesh, mesh->radial.total - 1, z), CUFF_MPA);
    buffer_put(deck, "*EL PRINT, ELSET=ARTERY\nS\n*END STEP\n");
}

// Each row is: element, integration point, and the six stresses. Both elements of a pair count.
static bool read_stresses(char *text, const struct mesh *mesh, struct transmission *result)
{
    size_t count = result->count = mesh->axial.total;
    double *points = series_new(count);
    result->position_mm = series_new(count);
    result->share = series_new(count);
    for (char *line; (line = text_next_line(&text));) {
        double fields[5];
        size_t read = 0;
        for (char *end; read < 5 && (fields[read] = strtod(line, &end), end != line); line = end)
            read++;
        size_t z = read == 5 ? less_by(count_of(fields[0]), 1) / mesh->radial.total : count;
        if (z < count) {
            result->share[z] -= (fields[2] + fields[3] + fields[4]) / 3 / CUFF_MPA;
            points[z]++;
        }
    }
    for (size_t z = 0; z < count; z++) {
        result->position_mm[z] = coordinate(mesh->axial, (double)z + 0.5);
        result->share[z] /= points[z];
    }
    free(points);
    return isfinite(series_mean(result->share, count));
}

static bool run_calculix(const char *folder, const struct mesh *mesh, struct transmission *result,
                         struct error *error)
{
    char *input = path_join(folder, "arm.inp"), *output = path_join(folder, "arm.dat"),
         *text = NULL;
    bool solved = file_write(input, result->deck.text, result->deck.length, error);
    if (solved) {
        struct process_result run = process_shell((struct shell_call){"exec ccx arm", NULL, folder},
                                                  (struct process_limits){900, 0, 16 * MEBIBYTE});
        const char *complaint = strstr(run.output.text, "*ERROR");
        text = run.failure[0] ? NULL : file_read_text(output, 256 * MEBIBYTE, error);
        solved = text && read_stresses(text, mesh, result);
        if (strstr(run.failure, "status 127"))
            error_set(
                error,
                "CalculiX was not found; install the calculix-ccx package, or put ccx on the PATH");
        else if (!solved)
            error_set(error, "CalculiX gave no stresses (%.200s); try another mesh_mm",
                      complaint ? complaint : run.failure);
        process_result_free(&run);
    }
    free(text);
    free(output);
    free(input);
    return solved;
}

bool arm_model_solve(const struct arm_model *model, struct transmission *result,
                     struct error *error)
{
    struct mesh mesh = {
        divide(model->bone_radius_mm, model->artery_at_mm, model->radius_mm, model->mesh_mm),
        divide(0, model->cuff_width_mm / 2, model->length_mm / 2, model->mesh_mm)};
    *result = (struct transmission){0};
    write_mesh(&result->deck, &mesh);
    write_loads(&result->deck, &mesh, model);
    char *folder = folder_make_temporary(error);
    bool solved = folder && run_calculix(folder, &mesh, result, error);
    if (folder)
        folder_remove(folder);
    free(folder);
    return solved;
}

void transmission_free(struct transmission *result)
{
    free(result->position_mm);
    free(result->share);
    free(result->deck.text);
}

double transmission_central(const struct transmission *result, const struct arm_model *model)
{
    enum { POINTS = 30 };
    double sum = 0;
    for (int i = 0; i < POINTS; i++)
        sum += series_interpolate(result->position_mm, result->share, result->count,
                                  (i + 0.5) / POINTS * model->cuff_width_mm / 4);
    return sum / POINTS;
}
