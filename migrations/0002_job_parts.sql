-- Up Migration

-- A large job hands out parts, which are jobs too. They emit no events, are not listed, and go when their parent ends.
ALTER TABLE jobs
  ADD parent_id text REFERENCES jobs,
  -- A part's place among those that its parent handed out together.
  ADD part_index integer,
  -- Set while a running job waits for its parts, and holds no worker.
  ADD waiting boolean NOT NULL DEFAULT false,
  -- How often it has waited. Each time takes another claim, which does not count against the job.
  ADD waits integer NOT NULL DEFAULT 0;
CREATE INDEX ON jobs (parent_id, state) WHERE parent_id IS NOT NULL;

CREATE TABLE job_parts (
  id text PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
  -- Which of its parent's fan-outs it belongs to.
  round integer NOT NULL,
  -- What its end adds to its parent's progress.
  share real NOT NULL,
  input bytea NOT NULL,
  output bytea,
  reused boolean,
  -- The configuration, uploads and products that it read.
  used json
);
ALTER TABLE job_parts ALTER input SET STORAGE EXTERNAL, ALTER output SET STORAGE EXTERNAL;

-- Outputs that a later job may use again, by a hash of all that they were computed from. Any row can be deleted.
CREATE TABLE kept_outputs (
  key text PRIMARY KEY,
  output bytea NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now()
);
ALTER TABLE kept_outputs ALTER output SET STORAGE EXTERNAL;

-- A chunk may be stored before all that bears on it is known. This one then says how the product corrects it.
ALTER TABLE product_chunks ADD pins_id bigint REFERENCES chunks;
