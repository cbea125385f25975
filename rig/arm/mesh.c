// Places and numbers the mesh's nodes and elements.
#include "rig/arm/mesh.h"

#include "common/units.h"

struct division division_of(double from_mm, double middle_mm, double to_mm, double size_mm)
{
    size_t first = count_of(ceil((middle_mm - from_mm) / size_mm));
    size_t second = count_of(ceil((to_mm - middle_mm) / size_mm));
    return (struct division){
        .from_mm = from_mm,
        .middle_mm = middle_mm,
        .to_mm = to_mm,
        .first = first,
        .total = first + second,
    };
}

double division_mm(struct division division, double elements)
{
    double first = (double)division.first;
    if (elements <= first)
        return mix(division.from_mm, division.middle_mm, elements / first);
    double second = (double)(division.total - division.first);
    return mix(division.middle_mm, division.to_mm, (elements - first) / second);
}

size_t mesh_node(const struct mesh *mesh, size_t r, size_t z)
{
    return 1 + r + z * (2 * mesh->radial.total + 1);
}

size_t mesh_element(const struct mesh *mesh, size_t r, size_t z)
{
    return 1 + r + z * mesh->radial.total;
}

size_t mesh_element_z(const struct mesh *mesh, size_t element)
{
    return less_by(element, 1) / mesh->radial.total;
}
