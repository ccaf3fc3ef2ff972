-- Up Migration

-- A binary COPY gathers up to 1,000 rows in memory, whatever their size, unless a column has a volatile default like
-- this one. An upload's chunks go through one COPY, and each must be stored while the next is prepared.
ALTER TABLE packet_chunks ADD stored_at timestamptz NOT NULL DEFAULT clock_timestamp();

-- The segments near an upload's ends that it could not join, which a later upload may complete.
CREATE TABLE loose_segments (
  upload_id text NOT NULL REFERENCES uploads DEFERRABLE INITIALLY DEFERRED,
  apid integer NOT NULL,
  packets integer NOT NULL,
  data bytea NOT NULL,
  PRIMARY KEY (upload_id, apid)
);
