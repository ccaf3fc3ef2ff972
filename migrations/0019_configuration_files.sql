-- Up Migration

-- A version is stored before its event has a number, so that no other writer waits while its file is written.
ALTER TABLE configurations ALTER event_seq DROP NOT NULL;
