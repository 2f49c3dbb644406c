-- Times are milliseconds since 1970.

-- An owner is the name of a token, or '' for a caller who needed none.

CREATE TABLE jobs (
    position  INTEGER PRIMARY KEY,        -- the order of submission
    id        TEXT NOT NULL UNIQUE,
    owner     TEXT NOT NULL,
    retry_key TEXT,                       -- the Idempotency-Key
    name      TEXT,
    status    TEXT NOT NULL,
    memory    INTEGER NOT NULL,           -- bytes that a run may need
    held      INTEGER NOT NULL,           -- 1 once the daemon has taken the job into its memory
    suspect   INTEGER NOT NULL DEFAULT 0, -- 1 if a daemon has died holding it
    crashes   INTEGER NOT NULL DEFAULT 0, -- daemons known to have died running it
    created   INTEGER NOT NULL,
    started   INTEGER,
    finished  INTEGER
) STRICT;

CREATE INDEX jobs_by_status ON jobs (status);
CREATE INDEX jobs_by_owner ON jobs (owner);
CREATE INDEX jobs_by_owner_and_status ON jobs (owner, status);
CREATE INDEX jobs_by_name ON jobs (name) WHERE name IS NOT NULL;
CREATE INDEX jobs_by_finish ON jobs (finished) WHERE finished IS NOT NULL;
CREATE INDEX jobs_to_claim ON jobs (owner) WHERE status = 'queued' AND NOT held;
CREATE UNIQUE INDEX jobs_by_retry_key ON jobs (owner, retry_key) WHERE retry_key IS NOT NULL;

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

-- Every version of each named distribution and file. Rows stay, so a version is never reused.
CREATE TABLE assets (
    position INTEGER PRIMARY KEY,
    kind     TEXT NOT NULL,
    name     TEXT NOT NULL,
    version  INTEGER NOT NULL,
    owner    TEXT NOT NULL,
    size     INTEGER NOT NULL,
    sha256   TEXT NOT NULL,
    created  INTEGER NOT NULL,
    retired  INTEGER, -- when it was replaced or deleted
    UNIQUE (kind, name, version)
) STRICT;

CREATE UNIQUE INDEX assets_in_force ON assets (kind, name) WHERE retired IS NULL;

CREATE TABLE asset_bodies (
    asset INTEGER PRIMARY KEY REFERENCES assets,
    body  BLOB NOT NULL
) STRICT;

-- The versions that a job was submitted with.
CREATE TABLE job_assets (
    job   INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    asset INTEGER NOT NULL REFERENCES asset_bodies,
    PRIMARY KEY (job, asset)
) STRICT, WITHOUT ROWID;

CREATE INDEX job_assets_by_asset ON job_assets (asset);

-- A revoked token's row stays, so that the store never looks as if it had had none.
CREATE TABLE tokens (
    name    TEXT PRIMARY KEY,
    hash    TEXT NOT NULL UNIQUE,
    admin   INTEGER NOT NULL,
    created INTEGER NOT NULL,
    revoked INTEGER
) STRICT;

-- Written only to learn whether a store that failed takes changes again.
CREATE TABLE probes (
    position INTEGER PRIMARY KEY,
    filler   BLOB NOT NULL
) STRICT;
