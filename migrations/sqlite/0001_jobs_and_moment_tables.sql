-- Times are milliseconds since 1970.

CREATE TABLE jobs (
    position INTEGER PRIMARY KEY, -- the order of submission
    id       TEXT NOT NULL UNIQUE,
    name     TEXT,
    status   TEXT NOT NULL,
    held     INTEGER NOT NULL,    -- 1 once the daemon has taken the job into its memory
    created  INTEGER NOT NULL,
    started  INTEGER,
    finished INTEGER
) STRICT;

CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_name ON jobs (name) WHERE name IS NOT NULL;

-- The large texts stand apart, so that listing and updating jobs never touches them.
CREATE TABLE job_requests (
    job  INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    body BLOB NOT NULL
) STRICT;

CREATE TABLE job_outcomes (
    job  INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    body BLOB NOT NULL -- JSON: the result, or the problem document of a failed job
) STRICT;

CREATE TABLE moment_tables (
    position INTEGER PRIMARY KEY,
    id       TEXT NOT NULL UNIQUE,
    key      TEXT NOT NULL UNIQUE,
    degree   INTEGER NOT NULL,
    uses     INTEGER NOT NULL,
    created  INTEGER NOT NULL,
    data     BLOB NOT NULL -- see server/tables/codec.h
) STRICT;
