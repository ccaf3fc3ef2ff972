-- Up Migration

-- The event that announced the product. It is set before the product's transaction ends.
ALTER TABLE products ADD event_seq bigint REFERENCES events;
UPDATE products p SET event_seq = e.seq FROM events e WHERE e.subject = p.id AND e.type = p.kind || '.created';

CREATE INDEX ON products (spacecraft, stop_ns) WHERE kind = 'pointing';
CREATE INDEX ON events (at);

-- The grades that operators have given. Who gave one, when and why stands in the event.
CREATE TABLE pointing_marks (
  product_id text NOT NULL REFERENCES products ON DELETE CASCADE,
  event_seq bigint NOT NULL REFERENCES events,
  grade text NOT NULL CHECK (grade IN ('final', 'quick-look', 'excluded')),
  PRIMARY KEY (product_id, event_seq)
);

-- A pointing product's grade at an event: its last mark, or else what the way it was made deserves. A plan or a
-- simulator's truth says nothing of the real spacecraft, and has none.
CREATE FUNCTION pointing_grade(p products, as_of bigint) RETURNS text LANGUAGE sql STABLE AS $$
  SELECT coalesce(
    (SELECT grade FROM pointing_marks WHERE product_id = p.id AND event_seq <= as_of ORDER BY event_seq DESC LIMIT 1),
    CASE
      WHEN p.summary ->> 'method' IN ('slew', 'simulation') THEN NULL
      WHEN p.summary ->> 'method' IN ('smoother', 'batch', 'herschel') AND p.provenance #> '{job,input,sensors}' IS NULL THEN 'final'
      ELSE 'quick-look'
    END)
$$;
