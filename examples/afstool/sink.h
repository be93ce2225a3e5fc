/*
 * Memory that is filled from its start, up to a limit. It is taken at its
 * largest, but zeros are never written to it, so a disc's empty part costs
 * nothing.
 */
#ifndef AFSTOOL_SINK_H
#define AFSTOOL_SINK_H

#include <stddef.h>

/* The best size for one addition. */
enum { SINK_PAGE = 4096 };

struct sink {
    const char *image;    /* for messages */
    unsigned char *bytes; /* to free() */
    size_t size;
    size_t room;
};

int sink_start(struct sink *sink, const char *image);
int sink_add(struct sink *sink, const unsigned char *page, size_t size);

#endif
