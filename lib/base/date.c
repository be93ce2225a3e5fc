/* The calendar, and Acorn's packed dates. */
#include "base/date.h"

#include "base/bytes.h"
#include "base/fail.h"
#include "base/text.h"

#include <afs/attrs.h>

#include <time.h>

enum { DAY = 86400, DAYS_TO_1970 = 719162, LAST_YEAR = 9999 };

static uint32_t month_length(uint32_t year, uint32_t month)
{
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30,
                                   31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);

    return days[month - 1] + (uint32_t)(month == 2 && leap);
}

/* From the first day of year 1. */
static int64_t days_before(uint32_t year)
{
    int64_t past = (int64_t)year - 1;

    return past * 365 + past / 4 - past / 100 + past / 400;
}

static uint32_t clamp(uint32_t value, uint32_t low, uint32_t high)
{
    return MAX(low, MIN(value, high));
}

uint32_t afsi_date_nearest(uint32_t date)
{
    uint32_t year = clamp(DATE_YEAR(date), 1, LAST_YEAR);
    uint32_t month = clamp(DATE_MONTH(date), 1, 12);

    return MAKE_DATE(year, month,
                     clamp(DATE_DAY(date), 1, month_length(year, month)));
}

uint32_t afsi_time_nearest(uint32_t time)
{
    return MAKE_TIME(MIN(TIME_HOUR(time), 23), MIN(TIME_MINUTE(time), 59),
                     MIN(TIME_SECOND(time), 59));
}

uint32_t afsi_date_within(uint32_t date, uint32_t first_year,
                          uint32_t last_year)
{
    if (DATE_YEAR(date) < first_year)
        return MAKE_DATE(first_year, 1, 1);
    if (DATE_YEAR(date) > last_year)
        return MAKE_DATE(last_year, 12, 31);
    if (DATE_MONTH(date) > 15 || DATE_DAY(date) > 31)
        return afsi_date_nearest(date);
    return date;
}

int afs_date_parse(const char *text, uint32_t *date)
{
    static const char shape[] = "0000-00-00";
    uint32_t value = 0;
    size_t i = 0;

    if (!text || !date)
        return afsi_null_argument();
    for (; shape[i]; i++) {
        if (shape[i] == '0' && afsi_is_digit(text[i]))
            value = value * 10 + (uint32_t)(text[i] - '0');
        else if (text[i] != shape[i])
            break;
    }
    if (shape[i] || text[i] || afsi_date_nearest(value) != value)
        return afsi_fail(AFS_ERR_BAD_DATE,
                         "'%s' is not a real date in the form YYYY-MM-DD",
                         text);
    *date = value;
    return AFS_OK;
}

uint16_t afs_date_pack(uint32_t date)
{
    uint32_t years;

    date = afsi_date_within(date, ACORN_FIRST_YEAR, ACORN_LAST_YEAR);
    years = DATE_YEAR(date) - ACORN_FIRST_YEAR;
    return (uint16_t)(DATE_DAY(date) | (years & 0x70) << 1 |
                      DATE_MONTH(date) << 8 | (years & 15) << 12);
}

uint32_t afs_date_unpack(uint16_t packed)
{
    uint32_t word = packed;
    uint32_t years = (word >> 1 & 0x70) | word >> 12;

    return MAKE_DATE(ACORN_FIRST_YEAR + years, word >> 8 & 15, word & 31);
}

int64_t afs_date_to_seconds(uint32_t date, uint32_t time)
{
    int64_t days;

    date = afsi_date_nearest(date);
    time = afsi_time_nearest(time);
    days = days_before(DATE_YEAR(date)) - DAYS_TO_1970 + DATE_DAY(date) - 1;
    for (uint32_t month = 1; month < DATE_MONTH(date); month++)
        days += month_length(DATE_YEAR(date), month);
    return ((days * 24 + TIME_HOUR(time)) * 60 + TIME_MINUTE(time)) * 60 +
           TIME_SECOND(time);
}

uint32_t afs_date_from_seconds(int64_t seconds, uint32_t *time)
{
    const int64_t first = -(int64_t)DAYS_TO_1970 * DAY;
    const int64_t last = first + days_before(LAST_YEAR + 1) * DAY - 1;
    int64_t since = MAX(first, MIN(seconds, last)) - first;
    uint32_t clock = (uint32_t)(since % DAY);
    uint32_t days = (uint32_t)(since / DAY);
    uint32_t year = days / 366 + 1;
    uint32_t month = 1;

    while (days_before(year + 1) <= days)
        year++;
    days -= (uint32_t)days_before(year);
    while (days >= month_length(year, month))
        days -= month_length(year, month++);
    if (time)
        *time = MAKE_TIME(clock / 3600, clock / 60 % 60, clock % 60);
    return MAKE_DATE(year, month, days + 1);
}

int64_t afsi_local_time(int64_t seconds)
{
    const time_t when = (time_t)seconds;
    struct tm local;
#ifdef _WIN32
    const bool known = localtime_s(&local, &when) == 0;
#else
    const bool known = localtime_r(&when, &local) != NULL;
#endif

    if (!known || when != seconds || local.tm_year < 0 || local.tm_year > 8000)
        return seconds;
    return afs_date_to_seconds(
        MAKE_DATE((uint32_t)local.tm_year + 1900, (uint32_t)local.tm_mon + 1,
                  (uint32_t)local.tm_mday),
        MAKE_TIME((uint32_t)local.tm_hour, (uint32_t)local.tm_min,
                  (uint32_t)local.tm_sec));
}
