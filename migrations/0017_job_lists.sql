-- Up Migration

-- A page of a list is found without passing over a long queue, or the parts of a study.
CREATE INDEX ON jobs (position) WHERE parent_id IS NULL;
CREATE INDEX ON jobs (type, position) WHERE parent_id IS NULL;
CREATE INDEX ON jobs (spacecraft, position) WHERE parent_id IS NULL;
CREATE INDEX ON jobs (state, position) WHERE parent_id IS NULL;
-- As one value, which no other index has. Until its statistics show a burst of jobs, Postgres would take one for the state alone.
CREATE INDEX ON jobs ((state || ' ' || spacecraft), position) WHERE parent_id IS NULL;
