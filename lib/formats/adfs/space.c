/* Allocation. Every object is one run, so free space must be in one piece. */
#include "formats/adfs/space.h"

static uint32_t end_of(struct adfs_run run)
{
    return run.start + run.count;
}

static void drop_run(struct adfs_map *map, size_t index)
{
    map->run_count--;
    memmove(map->runs + index, map->runs + index + 1,
            (map->run_count - index) * sizeof *map->runs);
}

static uint32_t take_from(struct adfs_map *map, size_t index, uint32_t count)
{
    struct adfs_run *run = &map->runs[index];
    const uint32_t start = run->start;

    run->start += count;
    run->count -= count;
    if (!run->count)
        drop_run(map, index);
    return start;
}

static int refuse(const struct adfs_map *map, uint32_t count)
{
    const uint32_t total = afsi_adfs_map_count_free(map);

    if (total < count)
        return afsi_fail(AFS_ERR_NO_SPACE,
                         "the disc is full: this needs %" PRIu32
                         " sectors, and ADFS has %" PRIu32 " free",
                         count, total);
    return afsi_fail(AFS_ERR_NO_SPACE,
                     "this needs %" PRIu32
                     " sectors in one piece, but ADFS's %" PRIu32
                     " free sectors are scattered; compact the disc",
                     count, total);
}

int afsi_adfs_space_take(struct adfs_map *map, uint32_t count, uint32_t *start)
{
    const struct adfs_run *runs = map->runs;
    size_t best = map->run_count;

    for (size_t i = 0; i < map->run_count; i++)
        if (runs[i].count >= count &&
            (best == map->run_count || runs[i].count < runs[best].count))
            best = i;
    if (best == map->run_count)
        return refuse(map, count);
    *start = take_from(map, best, count);
    return AFS_OK;
}

/* The index of the first free run that starts at `sector` or later. */
static size_t first_from(const struct adfs_map *map, uint32_t sector)
{
    size_t i = 0;

    while (i < map->run_count && map->runs[i].start < sector)
        i++;
    return i;
}

int afsi_adfs_space_give(struct adfs_map *map, struct adfs_run run)
{
    size_t i = first_from(map, run.start);

    if (!run.count)
        return AFS_OK;
    if (i < map->run_count && map->runs[i].start == end_of(run)) {
        run.count += map->runs[i].count;
        drop_run(map, i);
    }
    if (i && end_of(map->runs[i - 1]) == run.start) {
        map->runs[i - 1].count += run.count;
        return AFS_OK;
    }
    if (map->run_count == MAP_MAX_RUNS)
        return afsi_fail(AFS_ERR_FRAGMENTED,
                         "the ADFS map is full: it holds at most %d runs of "
                         "free space; compact the disc",
                         MAP_MAX_RUNS);
    memmove(map->runs + i + 1, map->runs + i,
            (map->run_count++ - i) * sizeof *map->runs);
    map->runs[i] = run;
    return AFS_OK;
}

int afsi_adfs_space_resize(struct adfs_map *map, struct adfs_run *run,
                           uint32_t count)
{
    const struct adfs_run old = *run;
    const size_t next = first_from(map, end_of(old));
    int rc;

    run->count = count;
    if (count <= old.count)
        return afsi_adfs_space_give(
            map, (struct adfs_run){old.start + count, old.count - count});
    if (old.count && next < map->run_count &&
        map->runs[next].start == end_of(old) &&
        map->runs[next].count >= count - old.count) {
        take_from(map, next, count - old.count);
        return AFS_OK;
    }
    rc = afsi_adfs_space_give(map, old);
    return rc < 0 ? rc : afsi_adfs_space_take(map, count, &run->start);
}
