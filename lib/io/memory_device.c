/* Memory as a device: the caller's, or a heap block that can grow. */
#include "base/bytes.h"
#include "base/fail.h"
#include "base/memory.h"
#include "io/device.h"

struct memory {
    struct afsi_device device;
    uint8_t *bytes;
    size_t capacity; /* 0 if the bytes are the caller's */
};

static int memory_read(struct afsi_device *device, uint64_t offset, void *data,
                       size_t size)
{
    memcpy(data, ((struct memory *)device)->bytes + offset, size);
    return AFS_OK;
}

static int memory_write(struct afsi_device *device, uint64_t offset,
                        const void *data, size_t size)
{
    memcpy(((struct memory *)device)->bytes + offset, data, size);
    return AFS_OK;
}

static int memory_resize(struct afsi_device *device, uint64_t size)
{
    struct memory *memory = (struct memory *)device;
    int rc = afsi_reserve(&memory->bytes, &memory->capacity,
                          (size_t)MIN(size, SIZE_MAX), 1);

    if (rc == AFS_OK && size > device->size)
        memset(memory->bytes + device->size, 0, (size_t)(size - device->size));
    return rc;
}

static void memory_close(struct afsi_device *device)
{
    struct memory *memory = (struct memory *)device;

    if (memory->capacity)
        free(memory->bytes);
}

int afsi_memory_device(void *data, size_t size, struct afsi_device **device)
{
    static const struct afsi_device_ops ops = {
        memory_read, memory_write, NULL, memory_resize, memory_close, NULL};
    struct memory *memory = afsi_alloc(1, sizeof *memory);

    if (!memory)
        return AFS_ERR_NOMEM;
    memory->device = (struct afsi_device){
        .ops = &ops, .size = size, .unit = 1, .memory = data, .writable = true};
    memory->bytes = data;
    *device = &memory->device;
    return AFS_OK;
}

int afsi_heap_device(struct afsi_device **device)
{
    int rc = afsi_memory_device(NULL, 0, device);

    if (rc == AFS_OK)
        (*device)->resizable = true;
    return rc;
}
