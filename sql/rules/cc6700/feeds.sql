-- CC 6700's supporting data.
-- noqa: disable=AL03
CREATE OR REPLACE VIEW cc6700.supporting_item AS
SELECT
    run_id, trade_date, trade_hour::smallint, NULL::smallint AS trade_interval, ba_id, 6700 AS charge_code, 'c' AS item,
    crr_id::text AS subject, source || ' to ' || sink AS detail, mw * derate_factor AS quantity,
    sink_mcc - source_mcc AS price, NULL::numeric AS amount
FROM result.cc6700_crr_hour
UNION ALL
SELECT
    run_id, trade_date, NULL, NULL, ba_id, 6700, 'f', crr_id, 'CRR payment or charge',
    NULL, NULL, ba_daily_crr_settlement_value
FROM result.cc6700_crr_day
UNION ALL
SELECT run_id, trade_date, NULL, NULL, ba_id, 6700, 'g', ptb_id, 'Pass-through bill', NULL, NULL, ptb_amount
FROM used.crr_ptb_day;

CALL catalog.add_feed('cc6700.supporting_item', 'rule.supporting_item');
