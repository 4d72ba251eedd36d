-- The portfolio that a CRR belongs to, for profit and loss. It changes no settlement.
ALTER TABLE input.holding ADD COLUMN book text COLLATE "C" NOT NULL DEFAULT '';
