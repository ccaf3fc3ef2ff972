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

-- Tokens' names need not be unique. Empty where the system acted by itself.
ALTER TABLE events ADD token_id text;
CREATE INDEX ON events (actor, seq);
CREATE INDEX ON events USING brin (at);

ALTER TABLE tokens
  -- Empty for a token that may reach every spacecraft.
  ADD spacecraft text[],
  -- Empty for the installation's own limit.
  ADD requests_per_minute integer;

-- A name or an address, with a port unless it is the default one of http or https.
CREATE TABLE webhook_hosts (
  host text PRIMARY KEY,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE webhooks (
  id text PRIMARY KEY,
  position bigserial UNIQUE,
  url text NOT NULL,
  -- Signing needs the secret itself, so a hash will not do.
  secret text NOT NULL,
  description text,
  -- Empty for all.
  spacecraft text,
  types text[],
  -- It is sent what this token may read, for as long as the token is valid.
  token_id text NOT NULL REFERENCES tokens,
  -- Every event up to this one has been delivered or passed over.
  after_event bigint NOT NULL,
  -- Attempts at the next event that have failed.
  failures integer NOT NULL DEFAULT 0,
  -- The end of the back-off.
  due_at timestamptz NOT NULL DEFAULT now(),
  -- Raised by each claim. Only the holder of the newest number can move the cursor.
  claim integer NOT NULL DEFAULT 0,
  claimed_until timestamptz,
  created_by text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);

-- The newest attempts of each webhook.
CREATE TABLE webhook_deliveries (
  position bigserial PRIMARY KEY,
  webhook_id text NOT NULL REFERENCES webhooks ON DELETE CASCADE,
  event_seq bigint NOT NULL,
  event_type text NOT NULL,
  attempt integer NOT NULL,
  at timestamptz NOT NULL DEFAULT now(),
  status integer,
  -- Empty if the event was delivered.
  error text,
  duration_ms integer NOT NULL
);
CREATE INDEX ON webhook_deliveries (webhook_id, position);
