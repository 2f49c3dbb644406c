/* Batching of changes, against a database that the test holds up. */
#include "check.h"

#include "store/writer.h"

#include <uv.h>

enum { CHANGES = 6 };

struct database {
    uv_sem_t entered, released;
    const store_change *unacceptable;
    size_t sizes[2 * CHANGES], commits;
    const store_change *done[CHANGES];
    size_t done_count;
};

static database fake;

static bool commit(database *db, store_change *changes)
{
    if (db->commits == 0) {
        uv_sem_post(&db->entered);
        uv_sem_wait(&db->released);
    }
    bool accepted = true;
    for (store_change *change = changes; change; change = change->next) {
        change->status = STORE_OK;
        accepted &= change != db->unacceptable;
        db->sizes[db->commits]++;
    }
    db->commits++;
    return accepted;
}

static void note_done(void *change)
{
    fake.done[fake.done_count++] = change;
}

/* Submits all but the first change while the first is being committed. */
static void submit_during_a_commit(store_change *changes, const store_change *unacceptable)
{
    fake = (database){.unacceptable = unacceptable};
    assert_int_equal(uv_sem_init(&fake.entered, 0), 0);
    assert_int_equal(uv_sem_init(&fake.released, 0), 0);
    writer *thread = writer_start(commit, &fake);
    assert_non_null(thread);
    for (size_t i = 0; i < CHANGES; i++) {
        changes[i] = (store_change){.deferrable = true, .done = note_done, .user = &changes[i]};
        writer_submit(thread, &changes[i]);
        if (i == 0) {
            uv_sem_wait(&fake.entered);
        }
    }
    uv_sem_post(&fake.released);
    writer_stop(thread);
    uv_sem_destroy(&fake.entered);
    uv_sem_destroy(&fake.released);
    for (size_t i = 0; i < CHANGES; i++) {
        assert_ptr_equal(fake.done[i], &changes[i]);
    }
}

TEST(pending_changes_share_one_commit)
{
    static store_change changes[CHANGES];
    submit_during_a_commit(changes, NULL);
    assert_int_equal(fake.commits, 2);
    assert_int_equal(fake.sizes[1], CHANGES - 1);
}

TEST(a_failing_change_fails_alone)
{
    static store_change changes[CHANGES];
    submit_during_a_commit(changes, &changes[3]);
    for (size_t i = 0; i < CHANGES; i++) {
        assert_int_equal(changes[i].status, i == 3 ? STORE_UNAVAILABLE : STORE_OK);
    }
}
