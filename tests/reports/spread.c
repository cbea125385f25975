// Labels that would overprint are moved apart, as little as will do.
#include "reports/views/spread.h"
#include "tests/reports/builder.h"

// Three labels, each 10 wide, on a line from 0 to 100.
static const struct {
    double wanted[3], placed[3];
} crowds[] = {
    {{20, 50, 80}, {20, 50, 80}},
    {{50, 50, 50}, {40, 50, 60}},
    {{52, 48, 90}, {55, 45, 90}},
    {{0, 1, 100}, {5, 15, 95}},
};

START_TEST(a_crowd_is_centred_on_where_it_belongs)
{
    struct spot spots[3];
    for (size_t i = 0; i < COUNT_OF(spots); i++)
        spots[i] = (struct spot){.owner = i, .wanted = crowds[_i].wanted[i], .size = 10};
    spread(spots, COUNT_OF(spots), 0, 100);
    for (size_t i = 0; i < COUNT_OF(spots); i++)
        ASSERT_NEAR(spots[i].middle, crowds[_i].placed[spots[i].owner]);
}
END_TEST

void add_spread_tests(Suite *suite)
{
    add_loop(suite, "views", a_crowd_is_centred_on_where_it_belongs, COUNT_OF(crowds));
}
