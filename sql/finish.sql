-- The last of an install, when every layer is in.
CALL engine.snapshot_old_runs();
CALL storage.drop_unwritten();
DROP TYPE IF EXISTS compare.gap, compare.coverage;  -- of release 0.1.0, whose functions have only now gone
-- What earlier releases did not keep, or other rules would not have found.
SELECT desk.summarise_day(trade_date) FROM state.current_run WHERE period = 'day';
SELECT dispute.register_invoices(array(SELECT DISTINCT trade_date FROM input.invoice_line));
CALL access.share_with_logins();
