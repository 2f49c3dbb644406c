/* A reply that lists records a page at a time: {"NAME": [...], "next_cursor": ...}. */
#ifndef SERVER_API_LISTING_H
#define SERVER_API_LISTING_H

#include "api/api.h"

typedef struct {
    exchange *call;
    store_page page; /* one more than is shown, to learn whether another page follows */
    size_t seen;
    int64_t last_shown;
    void (*write_more)(buffer *out); /* if set, appends further members, each after a comma */
} listing;

/* Reads the `limit` and `cursor` parameters and starts the reply, or refuses the request. */
bool listing_begin(listing *list, exchange *call, const char *name);
/* Where to write the record at that position, or NULL if it belongs to the next page. */
buffer *listing_next(listing *list, int64_t position);
/* Ends the reply, given the status of the store's query. */
void listing_end(listing *list, store_status status);

#endif
