// What makes a subject a person: a limb, an age, and a body unlike anyone else's.
#ifndef PROTOCOLS_PERSON_H
#define PROTOCOLS_PERSON_H

#include "protocols/plan.h"

// The keys that a cohort shares with a listed subject. What a person does not state is left NaN.
// Returns the bounds of the limb's circumference, in cm; NaN for the rig's own arm.
struct bounds read_person(const struct plan *plan, struct subject *subject, struct section section);
// Sizes the arm from the limb, and draws from the subject's seed whatever is not stated.
void person_complete(const struct plan *plan, struct subject *subject);
// That of the protocol's median subject, at rest. For ideal adults, it is the rig's own.
struct arm person_usual_arm(const struct plan *plan);
// The site that all the subjects share, or else the upper arm.
enum limb_site person_usual_limb(const struct plan *plan);
// The population's usual circumferences at that site.
struct bounds person_limb_cm(const struct plan *plan, enum limb_site limb);

#endif
