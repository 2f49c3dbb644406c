#include "base/heap.h"

#include <malloc.h>

enum { LARGE_BLOCK_BYTES = 4 << 20, KEPT_BYTES = 16 << 20 };

void heap_tune(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_BYTES);
#endif
}
