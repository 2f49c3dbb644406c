#include "base/mailbox.h"

static void deliver_all(uv_async_t *wake)
{
    mailbox *box = wake->data;
    pthread_mutex_lock(&box->lock);
    mailbox_entry *item = box->first;
    box->first = NULL;
    box->end = &box->first;
    pthread_mutex_unlock(&box->lock);

    while (item) {
        mailbox_entry *next = item->next; /* delivery may free the entry */
        item->deliver(item->user);
        item = next;
    }
}

bool mailbox_open(mailbox *box, uv_loop_t *loop)
{
    *box = (mailbox){.lock = PTHREAD_MUTEX_INITIALIZER, .end = &box->first, .wake.data = box};
    return uv_async_init(loop, &box->wake, deliver_all) == 0;
}

void mailbox_post(mailbox *box, mailbox_entry *item, void (*deliver)(void *user), void *user)
{
    *item = (mailbox_entry){.deliver = deliver, .user = user};
    pthread_mutex_lock(&box->lock);
    *box->end = item;
    box->end = &item->next;
    /* Under the lock, or the loop could deliver this entry and close the handle first. */
    uv_async_send(&box->wake);
    pthread_mutex_unlock(&box->lock);
}

void mailbox_close(mailbox *box)
{
    uv_close((uv_handle_t *)&box->wake, NULL);
}
