/* PostgreSQL as the queue: adding, claiming, leasing and ending jobs. */
#include "postgres/database.h"

#include <stdio.h>

#define FROM_NOW(milliseconds) "clock_timestamp() + " milliseconds " * interval '1 ms'"
#define REQUEUE "status = 'queued', holder = NULL, started = NULL, progress = 0"

/* Sent at the commit, and only once however often it is repeated before. */
static void tell(database *db, pg_session *link, char kind, const char *subject)
{
    char notice[sizeof db->replica.text + 1 + OWNER_SIZE];
    snprintf(notice, sizeof notice, "%s%c%s", db->replica.text, kind, subject);
    PG_RUN(link, "SELECT pg_notify('" PG_CHANNEL "', $1)", PG_TEXT(notice));
}

store_status pg_add_job(database *db, pg_session *link, store_change *change)
{
    const job_record *record = change->add.record;
    PG_RUN(link,
           "WITH added AS (INSERT INTO jobs"
           " (id, owner, retry_key, name, status, memory, created, holder, lease_end)"
           " VALUES ($1, $2, $3, $4, 'queued', $5, $6, $7, " FROM_NOW(
               "$8") ")"
                     " ON CONFLICT DO NOTHING RETURNING position)"
                     " INSERT INTO job_requests SELECT position, $9 FROM added RETURNING job",
           PG_TEXT(record->id.text), PG_TEXT(record->owner), PG_TEXT(change->add.retry_key),
           PG_TEXT(record->name), PG_INTEGER(change->add.memory), PG_INTEGER(record->created),
           PG_TEXT(change->add.held ? db->replica.text : NULL), PG_INTEGER(db->lease),
           PG_BYTES(change->add.request));
    if (!pg_row(link)) {
        return STORE_CONFLICT;
    }
    const int64_t position = pg_integer(link, 0);
    for (size_t i = 0; i < change->add.asset_count; i++) {
        PG_RUN(link, "INSERT INTO job_assets VALUES ($1, $2)", PG_INTEGER(position),
               PG_INTEGER(change->add.assets[i]));
    }
    if (!change->add.held) {
        tell(db, link, PG_NOTICE_QUEUED, record->owner);
    }
    return STORE_OK;
}

store_status pg_claim_jobs(database *db, pg_session *link, store_change *change)
{
    PG_RUN(link,
           "WITH claimed AS (UPDATE jobs SET holder = $1, lease_end = " FROM_NOW(
               "$2") " WHERE position = ANY (ARRAY (SELECT position FROM jobs"
                     "  WHERE status = 'queued' AND holder IS NULL AND owner = $3"
                     "  ORDER BY position LIMIT $4 FOR UPDATE SKIP LOCKED)) RETURNING *)"
                     " SELECT id, memory, suspect, crashes FROM claimed ORDER BY position",
           PG_TEXT(db->replica.text), PG_INTEGER(db->lease), PG_TEXT(change->claim.owner),
           PG_INTEGER(change->claim.capacity));
    change->claim.count = 0;
    while (pg_row(link)) {
        job_stub *stub = &change->claim.jobs[change->claim.count++];
        pg_text_into(link, 0, stub->id.text, sizeof stub->id.text);
        stub->memory = (size_t)pg_integer(link, 1);
        stub->suspect = pg_integer(link, 2) != 0;
        stub->crashes = (unsigned)pg_integer(link, 3);
    }
    return STORE_OK;
}

store_status pg_start_job(database *db, pg_session *link, store_change *change)
{
    return store_found_if(PG_RUN(
        link, "UPDATE jobs SET status = 'running', started = $1 WHERE id = $2 AND holder = $3",
        PG_INTEGER(change->job->started), PG_TEXT(change->job->id.text),
        PG_TEXT(db->replica.text)));
}

/* Any replica may cancel, but only the holder may give an outcome. So one that was paused, and has
 * lost the job, changes nothing. */
store_status pg_end_job(database *db, pg_session *link, store_change *change)
{
    const job_record *record = change->job;
    const bool found = PG_RUN(
        link,
        "WITH ended AS (UPDATE jobs SET status = $1, started = coalesce(nullif($2, 0), started),"
        "  finished = $3, holder = NULL WHERE id = $4 AND status IN ('queued', 'running')"
        "  AND ($1 = 'cancelled' OR holder = $5) RETURNING position),"
        " kept AS (INSERT INTO job_outcomes SELECT position, $6 FROM ended WHERE length($6) > 0)"
        " SELECT FROM ended",
        PG_TEXT(job_status_names[record->status]), PG_INTEGER(record->started),
        PG_INTEGER(record->finished), PG_TEXT(record->id.text), PG_TEXT(db->replica.text),
        PG_BYTES(&record->text));
    if (found) {
        tell(db, link, PG_NOTICE_ENDED, record->id.text);
    }
    return store_found_if(found);
}

store_status pg_delete_job(database *db, pg_session *link, store_change *change)
{
    const char *id = change->deletion.id->text;
    const bool found =
        PG_RUN(link, "DELETE FROM jobs WHERE id = $1 RETURNING finished", PG_TEXT(id)) &&
        pg_row(link);
    *change->deletion.pending = found && pg_integer(link, 0) == 0;
    if (*change->deletion.pending) {
        tell(db, link, PG_NOTICE_ENDED, id);
    }
    return store_found_if(found);
}

static void add_to_census(void *census, const char *owner, size_t jobs)
{
    owner_count entry = {.jobs = jobs};
    snprintf(entry.owner, sizeof entry.owner, "%s", owner);
    buffer_append(census, &entry, sizeof entry);
}

store_status pg_pulse(database *db, pg_session *link, store_change *change)
{
    for (size_t i = 0; i < change->pulse.count; i++) {
        job_lease *lease = &change->pulse.leases[i];
        lease->lost =
            !PG_RUN(link,
                    "UPDATE jobs SET progress = $1, lease_end = " FROM_NOW(
                        "$2") " WHERE id = $3 AND holder = $4",
                    PG_INTEGER(lease->progress * PG_PROGRESS_UNITS), PG_INTEGER(db->lease),
                    PG_TEXT(lease->id.text), PG_TEXT(db->replica.text));
    }
    /* Nobody could renew while the database was down, so after its start all get a whole lease. */
    PG_RUN(link,
           "UPDATE jobs SET suspect = 1, crashes = crashes + (status = 'running')::int, " REQUEUE
           " WHERE position = ANY (ARRAY (SELECT position FROM jobs"
           "  WHERE holder IS NOT NULL AND lease_end < now() FOR UPDATE SKIP LOCKED))"
           " AND pg_postmaster_start_time() + $1 * interval '1 ms' < now()",
           PG_INTEGER(db->lease));
    buffer_free(change->pulse.census);
    pg_visit_pending(link, add_to_census, change->pulse.census);
    link->failed |= change->pulse.census->failed;
    return STORE_OK;
}

void pg_release_jobs(database *db, pg_session *link)
{
    PG_RUN(link, "UPDATE jobs SET " REQUEUE " WHERE holder = $1", PG_TEXT(db->replica.text));
}
