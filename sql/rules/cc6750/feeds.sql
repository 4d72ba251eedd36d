-- What CC 6750 gives to others: its total to CC 6700's IFM congestion charge, and its supporting data.
-- noqa: disable=AL03
CREATE OR REPLACE VIEW cc6750.congestion_revenue AS
SELECT
    run_id, trade_date, trade_hour, 'CAISOHourlyTotalDACongestionRegUpAmount' AS term,
    caiso_hourly_total_da_congestion_reg_up_amount AS amount
FROM result.cc6750_caiso_hour;

CALL catalog.add_feed('cc6750.congestion_revenue', 'cc6700.worked_revenue');

CREATE OR REPLACE VIEW cc6750.supporting_item AS
SELECT
    run_id, trade_date, trade_hour, NULL::smallint AS trade_interval, ba_id, 6750 AS charge_code, 'b' AS item,
    resource_id::text AS subject, 'Regulation Up award and QSP on ' || q.constraint_id AS detail,
    q.da_reg_up_award_eligible_quantity + q.qsp_quantity AS quantity, p.da_shadow_price AS price,
    NULL::numeric AS amount
FROM result.cc6750_intertie_hour AS q
LEFT JOIN used.reg_up_resource_hour AS p USING (run_id, trade_date, trade_hour, resource_id, resource_type)
UNION ALL
SELECT
    run_id, trade_date, trade_hour, NULL, ba_id, 6750, 'g', resource_id, 'Congestion charge, less refund',
    NULL, NULL, da_congestion_reg_up_amount
FROM result.cc6750_resource_hour
UNION ALL
SELECT run_id, trade_date, trade_hour, NULL, ba_id, 6750, 'g', ptb_id, 'Pass-through bill', NULL, NULL, ptb_amount
FROM used.reg_up_ptb_hour;

CALL catalog.add_feed('cc6750.supporting_item', 'rule.supporting_item');
