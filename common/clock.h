// The monotonic clock, and the date.
#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <stdint.h>

#define NS_PER_S 1000000000LL
#define NS_PER_MS 1000000LL

int64_t clock_now_ns(void);
double clock_now_s(void);
void clock_sleep_until(int64_t deadline_ns);
void clock_sleep_s(double seconds);

struct date {
    char text[24]; // ISO 8601, UTC
};
struct date clock_date(void);
// Days since 1970 of a text that begins as 2025-12-31 does; otherwise NaN.
double date_in_days(const char *text);

#endif
