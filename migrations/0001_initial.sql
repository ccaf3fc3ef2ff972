-- Up Migration

-- Columns that end in _ns are instants: nanoseconds of TAI since 1958-01-01. timestamptz is for bookkeeping alone.
-- A `position` orders a list for paging.

-- One row. Its id keeps this database's queues apart from any other's on a shared Redis.
CREATE TABLE installation (
  id text PRIMARY KEY DEFAULT gen_random_uuid()::text,
  -- Event numbers come from this row, which a transaction locks last. So they commit in order and without holes, and a
  -- number names one consistent state of the whole database.
  last_event bigint NOT NULL DEFAULT 0
);
INSERT INTO installation DEFAULT VALUES;

CREATE TABLE events (
  seq bigint PRIMARY KEY,
  at timestamptz NOT NULL DEFAULT clock_timestamp(),
  type text NOT NULL,
  actor text NOT NULL,
  request_id text,
  spacecraft text,
  subject text NOT NULL,
  data json NOT NULL
);
CREATE INDEX ON events (spacecraft, seq);

CREATE TABLE tokens (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  name text NOT NULL,
  role text NOT NULL CHECK (role IN ('reader', 'operator', 'admin')),
  sha256 bytea NOT NULL UNIQUE,
  -- Set for the token that the launcher was given or made.
  is_first boolean NOT NULL DEFAULT false,
  created_at timestamptz NOT NULL DEFAULT now(),
  revoked_at timestamptz
);

CREATE TABLE configurations (
  kind text NOT NULL CHECK (kind IN ('station', 'spacecraft', 'packet-definition', 'star-catalogue', 'calibration', 'current-orbit')),
  name text NOT NULL,
  version integer NOT NULL,
  valid_from_ns bigint,
  document json NOT NULL,
  -- The file as it was sent, for a packet definition or a star catalogue.
  content bytea,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  event_seq bigint NOT NULL REFERENCES events,
  PRIMARY KEY (kind, name, version)
);

CREATE TABLE uploads (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  kind text NOT NULL,
  -- Empty for auxiliary data, which serves every spacecraft.
  spacecraft text,
  bytes bigint NOT NULL,
  sha256 text NOT NULL,
  -- The file as it was sent. Telemetry is kept in packet_chunks instead.
  content bytea,
  summary json NOT NULL,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON uploads (spacecraft, position);
CREATE INDEX ON uploads (kind, position);

-- An upload's publication, and each withdrawal and restoration since.
CREATE TABLE upload_marks (
  upload_id text NOT NULL REFERENCES uploads,
  event_seq bigint NOT NULL REFERENCES events,
  withdrawn boolean NOT NULL,
  PRIMARY KEY (upload_id, event_seq)
);

CREATE FUNCTION upload_is_visible(upload text, as_of bigint) RETURNS boolean LANGUAGE sql STABLE AS $$
  SELECT coalesce(
    (SELECT NOT withdrawn FROM upload_marks WHERE upload_id = upload AND event_seq <= as_of ORDER BY event_seq DESC LIMIT 1),
    false)
$$;

-- Each upload keeps all of its measurements, repeated ones too, so that withdrawing another upload loses nothing.
CREATE TABLE tracking_series (
  id bigserial PRIMARY KEY,
  upload_id text NOT NULL REFERENCES uploads,
  spacecraft text NOT NULL,
  first_ns bigint NOT NULL,
  last_ns bigint NOT NULL,
  data bytea NOT NULL
);
CREATE INDEX ON tracking_series (spacecraft, last_ns);

-- Each distinct packet is stored once, by the first upload that brought it.
CREATE TABLE packet_chunks (
  id bigserial PRIMARY KEY,
  upload_id text NOT NULL REFERENCES uploads DEFERRABLE INITIALLY DEFERRED,
  spacecraft text NOT NULL,
  apid integer NOT NULL,
  packets integer NOT NULL,
  min_key bigint NOT NULL,
  max_key bigint NOT NULL,
  -- Packed: each packet's hash and its place in the upload.
  directory bytea NOT NULL,
  data bytea NOT NULL
);
ALTER TABLE packet_chunks ALTER directory SET STORAGE EXTERNAL, ALTER data SET STORAGE EXTERNAL;
CREATE INDEX ON packet_chunks (spacecraft, apid, max_key);

-- The packets of a chunk that a later upload brought again. They stay visible while any upload that brought them is.
CREATE TABLE packet_claims (
  chunk_id bigint NOT NULL REFERENCES packet_chunks,
  upload_id text NOT NULL REFERENCES uploads DEFERRABLE INITIALLY DEFERRED,
  -- One byte for each packet of the chunk: 1 if it is claimed.
  mask bytea NOT NULL
);
CREATE INDEX ON packet_claims (chunk_id);

-- What each chunk holds under one set of definitions and clocks. It is derived: filled on upload, or on the first
-- reading after a change.
CREATE TABLE packet_index (
  chunk_id bigint NOT NULL REFERENCES packet_chunks,
  decoding text NOT NULL,
  -- For a chunk with readings of an on-board clock: a hash of the pairs and uploads that bear on them. Else empty.
  correlation text NOT NULL,
  containers text[] NOT NULL,
  first_ns bigint,
  last_ns bigint,
  has_untimed boolean NOT NULL,
  -- Packed: the range of those readings, and which of them get no time.
  onboard bytea,
  PRIMARY KEY (decoding, chunk_id, correlation)
);

CREATE TABLE jobs (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  type text NOT NULL,
  service text NOT NULL,
  spacecraft text NOT NULL,
  -- With its defaults filled in.
  input json NOT NULL,
  -- The job sees the configuration, uploads and auxiliary data as they stood at this event.
  as_of bigint NOT NULL,
  seed integer NOT NULL,
  state text NOT NULL DEFAULT 'queued' CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
  progress real NOT NULL DEFAULT 0,
  -- Raised by each claim. Only the holder of the newest number can end the job.
  attempt integer NOT NULL DEFAULT 0,
  -- Attempts that an orderly shutdown cut short. They do not count against the job.
  interruptions integer NOT NULL DEFAULT 0,
  -- The id in Redis under which the running attempt was delivered.
  delivery text,
  result json,
  error json,
  request_id text NOT NULL,
  idempotency_key text,
  request_sha256 text NOT NULL,
  token_id text NOT NULL,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  started_at timestamptz,
  ended_at timestamptz,
  UNIQUE (token_id, idempotency_key)
);
CREATE INDEX ON jobs (spacecraft, position);
CREATE INDEX ON jobs (state, position);

CREATE TABLE products (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  kind text NOT NULL,
  spacecraft text NOT NULL,
  job_id text REFERENCES jobs,
  upload_id text REFERENCES uploads,
  start_ns bigint NOT NULL,
  stop_ns bigint NOT NULL,
  summary json NOT NULL,
  provenance json NOT NULL,
  data bytea,
  created_at timestamptz NOT NULL DEFAULT now(),
  CHECK ((job_id IS NULL) <> (upload_id IS NULL))
);
ALTER TABLE products ALTER data SET STORAGE EXTERNAL;
CREATE INDEX ON products (spacecraft, kind, position);

-- A long product is a list of chunks, which other products may share.
CREATE TABLE chunks (
  id bigserial PRIMARY KEY,
  data bytea NOT NULL
);
ALTER TABLE chunks ALTER data SET STORAGE EXTERNAL;

CREATE TABLE product_chunks (
  product_id text NOT NULL REFERENCES products,
  start_ns bigint NOT NULL,
  stop_ns bigint NOT NULL,
  chunk_id bigint NOT NULL REFERENCES chunks,
  PRIMARY KEY (product_id, start_ns)
);
