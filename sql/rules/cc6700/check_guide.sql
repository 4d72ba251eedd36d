-- From 2026-05-01 the day-ahead market also prices imbalance reserves, and we hold no guide that has them.
CREATE OR REPLACE VIEW cc6700.check_guide AS
SELECT
    run_id, trade_date, b.ba_id, 6700 AS charge_code, 'note' AS severity, 'older_guide' AS kind,
    'CC 6700 is settled by the guide of 2019. From 2026-05-01 a notional value may hold imbalance reserve congestion, '
    || 'which the estimate from energy prices does not have.' AS message
FROM result.run_rule AS r
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date)
WHERE r.charge_code = 6700 AND r.version = '5.12';

CALL catalog.add_check('cc6700.check_guide', 6700, 'A guide older than the market.', first_date => '2026-05-01');
