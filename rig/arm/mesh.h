// A grid of eight-node elements over half an arm.
#ifndef RIG_ARM_MESH_H
#define RIG_ARM_MESH_H

#include <stddef.h>

// Two even runs of elements, so that an edge lies exactly at the artery, and at the cuff's end.
struct division {
    double from_mm, middle_mm, to_mm;
    size_t first, total; // elements: up to the middle, and in all
};

struct mesh {
    struct division radial; // bone, artery, skin
    struct division axial;  // the cuff's centre, its end, the arm's end
};

// Into elements no larger than `size_mm`.
struct division division_of(double from_mm, double middle_mm, double to_mm, double size_mm);
// The coordinate that lies so many elements from the start.
double division_mm(struct division division, double elements);

// CalculiX's numbers, which start from 1. A node's `r` and `z` are counted in half elements, since
// each element has nodes at its mid-sides.
size_t mesh_node(const struct mesh *mesh, size_t r, size_t z);
size_t mesh_element(const struct mesh *mesh, size_t r, size_t z);
// The `z` of the element with that number.
size_t mesh_element_z(const struct mesh *mesh, size_t element);

#endif
