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
