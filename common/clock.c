// Clocks.
#include "common/clock.h"

#include <errno.h>
#include <math.h>
#include <time.h>

int64_t clock_now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * NS_PER_S + now.tv_nsec;
}

double clock_now_s(void)
{
    return (double)clock_now_ns() / NS_PER_S;
}

void clock_sleep_until(int64_t deadline_ns)
{
    struct timespec deadline = {.tv_sec = deadline_ns / NS_PER_S,
                                .tv_nsec = deadline_ns % NS_PER_S};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR)
        continue;
}

void clock_sleep_s(double seconds)
{
    clock_sleep_until(clock_now_ns() + (int64_t)(seconds * NS_PER_S));
}

struct date clock_date(void)
{
    struct date date;
    struct tm fields;
    time_t now = time(NULL);
    strftime(date.text, sizeof date.text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &fields));
    return date;
}

double date_in_days(const char *text)
{
    enum { SECONDS_A_DAY = 86400 };
    struct tm fields = {0};
    if (!strptime(text, "%Y-%m-%d", &fields))
        return NAN;
    return (double)timegm(&fields) / SECONDS_A_DAY;
}
