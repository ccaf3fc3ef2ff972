-- Up Migration

-- The uploads and products that a product's provenance names, for lineage in the other direction.
ALTER TABLE products ADD sources text[] NOT NULL DEFAULT '{}';
CREATE INDEX ON products USING gin (sources);
CREATE INDEX ON products (job_id);

CREATE INDEX ON packet_chunks (upload_id);

-- Packed: the stretches in which the chunk has packets, if it has more than one.
TRUNCATE packet_index;
ALTER TABLE packet_index ADD stretches bytea;

-- The names of the objects in the file that are not its spacecraft.
ALTER TABLE uploads ADD other_objects json;
CREATE INDEX ON uploads (spacecraft) WHERE other_objects IS NOT NULL;

-- Somebody has said that a file which names another object is this spacecraft's all the same.
CREATE TABLE upload_confirmations (
  upload_id text PRIMARY KEY REFERENCES uploads,
  event_seq bigint NOT NULL REFERENCES events
);

-- Why the system itself submitted a job.
CREATE TABLE job_origins (
  job_id text PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  spacecraft text NOT NULL,
  -- A rule's name, or 'remake' or 'rerun'.
  rule text NOT NULL,
  -- Tells apart what one rule looks after, such as its windows.
  key text NOT NULL,
  -- Set for the last job of its rule and key.
  is_latest boolean NOT NULL,
  -- The job of whose products it makes new versions.
  replaces text
);
CREATE UNIQUE INDEX ON job_origins (spacecraft, rule, key) WHERE is_latest;
CREATE INDEX ON job_origins (replaces);

-- A job that fails, or whose solution fails its quality gates, replaces nothing.
CREATE VIEW replacements AS
  SELECT o.replaces AS old_job_id, o.job_id AS new_job_id, j.position FROM job_origins o JOIN jobs j ON j.id = o.job_id
  WHERE o.replaces IS NOT NULL AND j.state = 'succeeded' AND j.result -> 'failedGates' IS NULL;

CREATE INDEX ON events (spacecraft, seq)
  WHERE type NOT IN ('job.queued', 'job.running', 'alert.raised', 'alert.resolved', 'alert.acknowledged');
CREATE INDEX ON events (spacecraft, at) WHERE type LIKE 'upload.%';

-- What a spacecraft's rules found when they last looked, and when its schedules last ran.
CREATE TABLE rule_passes (
  spacecraft text PRIMARY KEY,
  seen_event bigint NOT NULL,
  due_at timestamptz NOT NULL,
  status json NOT NULL
);

CREATE TABLE alerts (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  spacecraft text NOT NULL,
  kind text NOT NULL,
  -- Tells apart the alerts of one kind. A cause that comes back raises a new alert.
  key text NOT NULL,
  message text NOT NULL,
  subject text,
  start_ns bigint,
  stop_ns bigint,
  raised_at timestamptz NOT NULL DEFAULT now(),
  acknowledged_by text,
  acknowledged_at timestamptz,
  note text,
  resolved_at timestamptz,
  state text NOT NULL GENERATED ALWAYS AS (
    CASE WHEN resolved_at IS NOT NULL THEN 'resolved' WHEN acknowledged_at IS NOT NULL THEN 'acknowledged' ELSE 'open' END) STORED
);
CREATE UNIQUE INDEX ON alerts (spacecraft, kind, key) WHERE resolved_at IS NULL;
CREATE INDEX ON alerts (spacecraft, position);
