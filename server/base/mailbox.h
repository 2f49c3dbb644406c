/* Lets any thread have a function called on the event loop. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <uv.h>

/* The sender's storage, which must last until `deliver` is called. Posting thus cannot fail. */
typedef struct mailbox_entry {
    void (*deliver)(void *user);
    void *user;
    struct mailbox_entry *next;
} mailbox_entry;

typedef struct {
    uv_async_t wake;
    pthread_mutex_t lock;
    mailbox_entry *first, **end;
} mailbox;

bool mailbox_open(mailbox *box, uv_loop_t *loop);
/* Entries are delivered in the order posted. */
void mailbox_post(mailbox *box, mailbox_entry *item, void (*deliver)(void *user), void *user);
/* Nothing may be posted afterwards. `box` must last until the loop has run again. */
void mailbox_close(mailbox *box);
