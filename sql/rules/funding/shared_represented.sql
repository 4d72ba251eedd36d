-- The scheduling coordinators whose intertie schedules count for each holder. A holder always represents itself.
CREATE OR REPLACE VIEW funding.represented AS
SELECT run_id, trade_date, ba_id, sc_id
FROM used.representation_day
WHERE represents_flag <> 0
UNION
SELECT run_id, trade_date, ba_id, ba_id AS sc_id FROM result.funding_holder;
