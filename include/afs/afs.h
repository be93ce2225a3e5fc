/**
 * @file
 * The one header that a program needs.
 *
 * Rules that hold for every call:
 * - A result of AFS_OK is success. A negative result is an error, which
 *   afs_last_error() explains.
 * - A call that fails leaves the volume as it was before the call.
 * - Nothing reaches the image before afs_flush() or afs_close().
 * - A NULL options, attributes or job pointer means the defaults.
 * - Pointer arguments are borrowed for the call, unless it says otherwise.
 * - One thread at a time may use a volume and the paths bound to it.
 *   Separate volumes are independent.
 */
#ifndef AFS_AFS_H
#define AFS_AFS_H

#include <afs/acorn.h>
#include <afs/attrs.h>
#include <afs/base.h>
#include <afs/create.h>
#include <afs/device.h>
#include <afs/dir.h>
#include <afs/error.h>
#include <afs/file.h>
#include <afs/image.h>
#include <afs/job.h>
#include <afs/maintain.h>
#include <afs/merge.h>
#include <afs/path.h>
#include <afs/rescue.h>
#include <afs/sidecar.h>
#include <afs/transfer.h>
#include <afs/user.h>
#include <afs/volume.h>

#endif
