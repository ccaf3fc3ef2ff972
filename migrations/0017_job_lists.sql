-- Up Migration

-- A page of a list is found without passing over a long queue, or the parts of a study.
CREATE INDEX ON jobs (position) WHERE parent_id IS NULL;
CREATE INDEX ON jobs (type, position) WHERE parent_id IS NULL;
CREATE INDEX ON jobs (spacecraft, state, position) WHERE parent_id IS NULL;
