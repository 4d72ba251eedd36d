-- Plainer names for types and views. Tables keep theirs.
ALTER TYPE books.slice RENAME TO load_part;
ALTER TYPE loading.compared_slice RENAME TO compared_part;
ALTER TYPE replay.world RENAME TO scenario;

-- A public view rests on these two, so sql/ can only replace them in place.
ALTER VIEW IF EXISTS dispute.claimed_row RENAME COLUMN strand TO dispute_key;
ALTER VIEW IF EXISTS dispute.error_row RENAME COLUMN strand TO dispute_key;
