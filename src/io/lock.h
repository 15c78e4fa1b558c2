/* A lock on a file, which the system releases however the process ends. For one rank. */
#pragma once

typedef enum { LOCK_HELD, LOCK_BUSY, LOCK_UNSUPPORTED } LockResult;

/* Waits a moment for a lock that is busy. Closing the descriptor releases it. */
LockResult lock_take(int file);
