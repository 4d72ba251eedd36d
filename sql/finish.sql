-- The last of an install, when every layer is in.
CALL engine.snapshot_old_runs();
CALL storage.drop_unwritten();
DROP TYPE IF EXISTS compare.gap, compare.coverage;  -- of release 0.1.0, whose functions have only now gone
CALL access.share_with_logins();
