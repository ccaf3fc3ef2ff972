-- Up Migration

-- What has happened to a plan since it was drafted. Who did it, and when, stands in the event.
CREATE TABLE plan_marks (
  plan_id text NOT NULL REFERENCES products,
  event_seq bigint NOT NULL REFERENCES events,
  spacecraft text NOT NULL,
  state text NOT NULL CHECK (state IN ('approved', 'executed', 'partial', 'missed', 'cancelled', 'reconstructed')),
  -- Those that it concerns, counted from 1.
  burns integer[] NOT NULL,
  details json NOT NULL,
  PRIMARY KEY (plan_id, event_seq)
);
CREATE INDEX ON plan_marks (spacecraft, event_seq);

-- Propellant is a further kind of configuration. The store's type lists the kinds.
ALTER TABLE configurations DROP CONSTRAINT IF EXISTS configurations_kind_check;
