-- Up Migration

-- Running totals for the metrics, up to one event. They are kept here so that every process gives the same counters, and
-- so that a scrape reads only the events since the last.
CREATE TABLE totals_cursor (seen_event bigint NOT NULL);
INSERT INTO totals_cursor VALUES (0);

CREATE TABLE job_totals (
  spacecraft text NOT NULL,
  service text NOT NULL,
  type text NOT NULL,
  state text NOT NULL,
  -- The least bound of the histogram that their times do not pass.
  bound_s float8 NOT NULL,
  jobs bigint NOT NULL,
  seconds float8 NOT NULL,
  PRIMARY KEY (spacecraft, service, type, state, bound_s)
);

CREATE TABLE upload_totals (
  -- '' for auxiliary data.
  spacecraft text NOT NULL,
  kind text NOT NULL,
  uploads bigint NOT NULL,
  bytes bigint NOT NULL,
  -- New packets or measurements.
  records bigint NOT NULL,
  newest_at timestamptz NOT NULL,
  PRIMARY KEY (spacecraft, kind)
);

-- The products and uploads that retention has deleted.
CREATE TABLE deletions (
  id text PRIMARY KEY,
  -- A product's kind, or 'upload'.
  kind text NOT NULL,
  spacecraft text NOT NULL,
  created_event bigint NOT NULL,
  deleted_event bigint NOT NULL,
  start_ns bigint,
  stop_ns bigint,
  -- For a product that was a part of the joined attitude: the event from which it no longer was, and its best grade.
  served_until bigint,
  grade text
);
CREATE INDEX ON deletions (spacecraft, served_until) WHERE served_until IS NOT NULL;
CREATE INDEX ON deletions (spacecraft, deleted_event) WHERE kind = 'upload';

-- When retention was last applied. The spacecraft is '' for what they all share.
CREATE TABLE retention_passes (spacecraft text PRIMARY KEY, at timestamptz NOT NULL);

-- A running job may hold chunks that no row names yet. Their age tells them from those that nothing needs.
ALTER TABLE chunks ADD created_at timestamptz NOT NULL DEFAULT now();
DELETE FROM kept_outputs;
ALTER TABLE kept_outputs RENAME created_at TO used_at;
ALTER TABLE kept_outputs ADD chunk_ids bigint[] NOT NULL;

-- Deleting a row looks for those that refer to it.
CREATE INDEX ON configurations (event_seq);
CREATE INDEX ON upload_marks (event_seq);
CREATE INDEX ON upload_confirmations (event_seq);
CREATE INDEX ON plan_marks (event_seq);
CREATE INDEX ON pointing_marks (event_seq);
CREATE INDEX ON products (event_seq);
CREATE INDEX ON products (upload_id) WHERE upload_id IS NOT NULL;
CREATE INDEX ON product_chunks (chunk_id);
CREATE INDEX ON product_chunks (pins_id) WHERE pins_id IS NOT NULL;
CREATE INDEX ON tracking_series (upload_id);
CREATE INDEX ON packet_claims (upload_id);
CREATE INDEX ON packet_index (chunk_id);
