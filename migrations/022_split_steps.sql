-- A long step may be worked out in two halves, on two cores: see catalog.split_step.
ALTER TABLE catalog.step ADD COLUMN split_by text, ADD COLUMN split_from bigint;
