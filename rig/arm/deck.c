// Writes the deck: the mesh, the material, what is held, and the load.
#include "rig/arm/deck.h"

#define KPA_PER_MPA 1000

static void write_nodes(struct buffer *deck, const struct mesh *mesh)
{
    buffer_put(
        deck,
        "** Half an arm, in mm and MPa. x is the radius; y runs from the cuff's centre.\n*NODE\n");
    for (size_t z = 0; z <= 2 * mesh->axial.total; z++) {
        size_t stride = 1 + z % 2; // an element has no node at its centre
        for (size_t r = 0; r <= 2 * mesh->radial.total; r += stride)
            buffer_printf(deck, "%zu, %.6f, %.6f, 0\n", mesh_node(mesh, r, z),
                          division_mm(mesh->radial, (double)r / 2),
                          division_mm(mesh->axial, (double)z / 2));
    }
}

// Each lists its four corners anticlockwise, and then its four mid-sides.
static void write_elements(struct buffer *deck, const struct mesh *mesh)
{
    buffer_put(deck, "*ELEMENT, TYPE=CAX8R, ELSET=TISSUE\n");
    for (size_t z = 0; z < 2 * mesh->axial.total; z += 2)
        for (size_t r = 0; r < 2 * mesh->radial.total; r += 2)
            buffer_printf(deck, "%zu, %zu, %zu, %zu, %zu, %zu, %zu, %zu, %zu\n",
                          mesh_element(mesh, r / 2, z / 2), mesh_node(mesh, r, z),
                          mesh_node(mesh, r + 2, z), mesh_node(mesh, r + 2, z + 2),
                          mesh_node(mesh, r, z + 2), mesh_node(mesh, r + 1, z),
                          mesh_node(mesh, r + 2, z + 1), mesh_node(mesh, r + 1, z + 2),
                          mesh_node(mesh, r, z + 1));
    buffer_put(deck, "*ELSET, ELSET=ARTERY\n");
    for (size_t z = 0; z < mesh->axial.total; z++)
        buffer_printf(deck, "%zu, %zu\n", mesh_element(mesh, mesh->radial.first - 1, z),
                      mesh_element(mesh, mesh->radial.first, z));
}

static void write_material(struct buffer *deck, double modulus_kpa, double poisson)
{
    buffer_printf(deck,
                  "*MATERIAL, NAME=SILICONE\n*ELASTIC\n%.8g, %.8g\n*SOLID SECTION, ELSET=TISSUE, "
                  "MATERIAL=SILICONE\n",
                  modulus_kpa / KPA_PER_MPA, poisson);
}

// A row is a node, and the first and last directions in which it is held: 1 is radial, 2 axial.
static void write_boundaries(struct buffer *deck, const struct mesh *mesh)
{
    buffer_put(deck, "** Bonded to a rigid bone, mirrored about the cuff's centre, and held "
                     "axially\n** at its end and by the cuff, which does not slip.\n*BOUNDARY\n");
    for (size_t z = 0; z <= 2 * mesh->axial.total; z++)
        buffer_printf(deck, "%zu, 1, 2\n", mesh_node(mesh, 0, z));
    for (size_t r = 1; r <= 2 * mesh->radial.total; r++)
        buffer_printf(deck, "%zu, 2, 2\n%zu, 2, 2\n", mesh_node(mesh, r, 0),
                      mesh_node(mesh, r, 2 * mesh->axial.total));
    for (size_t z = 1; z <= 2 * mesh->axial.first; z++)
        buffer_printf(deck, "%zu, 2, 2\n", mesh_node(mesh, 2 * mesh->radial.total, z));
}

// P2 is a pressure on an element's second face, which is its outer one.
static void write_step(struct buffer *deck, const struct mesh *mesh)
{
    buffer_put(deck, "*STEP\n*STATIC\n*DLOAD\n");
    for (size_t z = 0; z < mesh->axial.first; z++)
        buffer_printf(deck, "%zu, P2, %g\n", mesh_element(mesh, mesh->radial.total - 1, z),
                      DECK_CUFF_MPA);
    buffer_put(deck, "*EL PRINT, ELSET=ARTERY\nS\n*END STEP\n");
}

void deck_write(struct buffer *deck, const struct mesh *mesh, double modulus_kpa, double poisson)
{
    write_nodes(deck, mesh);
    write_elements(deck, mesh);
    write_material(deck, modulus_kpa, poisson);
    write_boundaries(deck, mesh);
    write_step(deck, mesh);
}
