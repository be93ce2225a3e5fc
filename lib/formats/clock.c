/* The time that new objects get. */
#include "base/date.h"
#include "formats/format.h"

#include <time.h>

int64_t afsi_clock(void)
{
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    char *end = NULL;
    int64_t seconds = epoch ? strtoll(epoch, &end, 10) : 0;

    if (epoch && end != epoch && !*end)
        return seconds;
    return afsi_local_time(time(NULL));
}
