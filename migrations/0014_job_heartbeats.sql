-- Up Migration

ALTER TABLE jobs
  -- When the running attempt last gave a sign of life. It keeps its job while it does, whatever Redis has lost.
  ADD heard_at timestamptz;

-- What the sweepers look through, in their order.
CREATE INDEX ON jobs (service, part_index NULLS FIRST, position) WHERE state IN ('queued', 'running') AND NOT waiting;
