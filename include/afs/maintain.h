/**
 * @file
 * Checking, repairing, compacting and resizing. Each is one atomic call.
 */
#ifndef AFS_MAINTAIN_H
#define AFS_MAINTAIN_H

#include <afs/job.h>

AFS_BEGIN_DECLS

/**
 * Look for damage, and report each finding. It never writes. A shape that
 * would trouble a real server is no damage, but gets AFS_REPORT_GEOMETRY.
 * @param[in] fs   The volume; see AFS_OPEN_SALVAGE.
 * @param[in] job  Receives the findings; may be NULL.
 * @return AFS_OK if there is no damage, or a negative code.
 * @retval AFS_ERR_CORRUPT  The check ran to its end and found damage.
 * @since 1.0
 */
AFS_API int afs_check(afs_t *fs, const struct afs_job *job);

/**
 * Mend all damage, and report each finding with what was done. Objects that
 * no directory reaches are linked under `Lost` in the root.
 * @param[in] fs   The volume; see AFS_OPEN_SALVAGE.
 * @param[in] job  Receives the findings; may be NULL.
 * @return AFS_OK if the volume now checks clean, or a negative code.
 * @retval AFS_ERR_NO_SPACE  There is no room to copy cross-linked sectors.
 * @since 1.0
 */
AFS_API int afs_repair(afs_t *fs, const struct afs_job *job);

/**
 * Put each file in as few extents as can be, and gather the free space. It
 * needs no free space, but buffers all that it moves. An Acorn disc with large
 * cylinders gets any guard sectors that it lacks, and needs room for those:
 * they keep servers 1.24 and 1.26 from corrupting it.
 * @param[in] fs   The volume.
 * @param[in] job  May be NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_NO_SPACE  There is no room for guards, or for longer maps.
 * @retval AFS_ERR_CORRUPT   The volume must be repaired first.
 * @since 1.0
 */
AFS_API int afs_compact(afs_t *fs, const struct afs_job *job);

/**
 * Grow or shrink an Acorn disc, moving objects out of the way. The flush
 * resizes the image and rewrites its `.dsc`. It adds guard sectors as
 * afs_compact() does, and reports a size with too many cylinders for a server.
 * @param[in] fs         The volume.
 * @param[in] cylinders  Of the whole disc, with the ADFS partition.
 * @param[in] job        May be NULL.
 * @return AFS_OK, or a negative code.
 * @retval AFS_ERR_NO_SPACE  The contents would not fit.
 * @retval AFS_ERR_CORRUPT   The volume must be repaired first.
 * @since 1.0
 */
AFS_API int afs_resize(afs_t *fs, uint32_t cylinders,
                       const struct afs_job *job);

AFS_END_DECLS

#endif
