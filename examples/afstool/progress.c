/* Drawing and clearing the progress bar. */
#include "progress.h"

#include "platform.h"

#include <inttypes.h>
#include <string.h>

enum { REDRAW_MS = 100, WIDEST_BAR = 50, ROOM_FOR_FIGURES = 10 };

static struct {
    const char *label; /* NULL if there is to be no bar */
    uint64_t due;
    int drawn; /* characters now on the screen */
} bar;

void progress_start(const char *label)
{
    bar.label = platform_columns(stderr) ? label : NULL;
}

bool progress_is_shown(void)
{
    return bar.label != NULL;
}

void progress_clear(void)
{
    if (bar.drawn)
        fprintf(stderr, "\r%*s\r", bar.drawn, "");
    bar.drawn = 0;
}

static int draw_share(double share)
{
    char cells[WIDEST_BAR];
    int width = (int)platform_columns(stderr) - (int)strlen(bar.label) -
                ROOM_FOR_FIGURES;

    width = width < 0 ? 0 : width > WIDEST_BAR ? WIDEST_BAR : width;
    memset(cells, '-', sizeof cells);
    memset(cells, '#', (size_t)(share * width));
    return fprintf(stderr, "%s [%.*s] %3d%%", bar.label, width, cells,
                   (int)(share * 100));
}

int progress_update(void *context, uint64_t done, uint64_t total)
{
    (void)context;
    if (bar.label && platform_milliseconds() >= bar.due) {
        progress_clear();
        if (total)
            bar.drawn =
                draw_share(done < total ? (double)done / (double)total : 1);
        else
            bar.drawn = fprintf(stderr, "%s: %" PRIu64, bar.label, done);
        bar.due = platform_milliseconds() + REDRAW_MS;
    }
    return platform_interrupted();
}
