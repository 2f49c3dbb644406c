/* How the C library's allocator treats freed memory. */
#pragma once

/* Lets each thread keep a small job's memory for the next job, which then has no page faults.
 * Large blocks still go back to the system when freed. Call before any thread starts. */
void heap_tune(void);
