/* Dates as YYYYMMDD and times as hhmmss. See also <afs/attrs.h>. */
#ifndef AFSI_DATE_H
#define AFSI_DATE_H

#include <stdint.h>

#define MAKE_DATE(year, month, day) (10000U * (year) + 100U * (month) + (day))
#define DATE_YEAR(date) ((date) / 10000)
#define DATE_MONTH(date) ((date) / 100 % 100)
#define DATE_DAY(date) ((date) % 100)

#define MAKE_TIME MAKE_DATE
#define TIME_HOUR DATE_YEAR
#define TIME_MINUTE DATE_MONTH
#define TIME_SECOND DATE_DAY

enum { ACORN_FIRST_YEAR = 1981, ACORN_LAST_YEAR = 2108 };

/* The nearest that really exists. */
uint32_t afsi_date_nearest(uint32_t date);
uint32_t afsi_time_nearest(uint32_t time);

/*
 * The nearest date in a span of years. An impossible one is kept if it would
 * fit a packed date: a month below 16 and a day below 32.
 */
uint32_t afsi_date_within(uint32_t date, uint32_t first_year,
                          uint32_t last_year);

/* Seconds since 1970 UTC, as the local clock shows them. */
int64_t afsi_local_time(int64_t seconds);

#endif
