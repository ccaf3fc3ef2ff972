-- Up Migration

-- A queued job with `waiting` set has not been released: its references are not resolved, and no worker takes it.
ALTER TABLE jobs
  -- The jobs that must succeed first.
  ADD after text[] NOT NULL DEFAULT '{}',
  -- Jobs that were added together share a chain, in which each has a name.
  ADD chain text,
  ADD name text,
  -- Set if `as_of` was given, and does not move on to the end of the jobs before it.
  ADD as_of_is_fixed boolean NOT NULL DEFAULT false,
  -- Empty for a job that the system added by itself.
  ALTER token_id DROP NOT NULL;
CREATE INDEX ON jobs (position) WHERE waiting AND state = 'queued';
CREATE INDEX ON jobs (chain, position) WHERE chain IS NOT NULL;

CREATE INDEX ON events (subject, seq);
