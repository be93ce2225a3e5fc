/* Memory for an unpacked image. See sink.h. */
#include "sink.h"

#include "message.h"

#include <afs/afs.h>

#include <stdlib.h>
#include <string.h>

/* The largest Acorn disc with a spare byte after each byte, and a header. */
enum { LIMIT_MIB = 1040 };

int sink_start(struct sink *sink, const char *image)
{
    *sink = (struct sink){.image = image, .room = (size_t)LIMIT_MIB << 20};
    while (!(sink->bytes = calloc(sink->room, 1)) && sink->room > SINK_PAGE)
        sink->room /= 2;
    return sink->bytes ? AFS_OK : out_of_memory();
}

int sink_add(struct sink *sink, const unsigned char *page, size_t size)
{
    if (size > sink->room - sink->size)
        return fail("%s holds over %" PRIu64 " MiB, which is too much to take "
                    "into memory; put it in a plain file first",
                    sink->image, (uint64_t)sink->room >> 20);
    if (size && (page[0] || memcmp(page, page + 1, size - 1) != 0))
        memcpy(sink->bytes + sink->size, page, size);
    sink->size += size;
    return AFS_OK;
}
