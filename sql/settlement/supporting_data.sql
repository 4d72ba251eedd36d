-- Tariff 11.29.5.3: the quantities, prices and amounts behind each BA's lines, for the codes that are settled here.
-- The first branch names the columns for all.
-- noqa: disable=AL03
CREATE OR REPLACE VIEW settlement.supporting_data WITH (security_barrier) AS
WITH item AS (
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
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, 6788, 'd', resource_id,
        'Self-schedule on contract ' || contract_id, balanced_self_schedule,
        fmm_energy_weight_factor * fmm_fnode_mcc_price + rtd_energy_weight_factor * rt_fnode_mcc_price, NULL
    FROM result.cc6788_resource_contract_interval
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, 6788, 'g', contract_id, 'Credit to the Billing SC',
        NULL, NULL, rtm_contract_congestion_credit_amount
    FROM result.cc6788_contract_ba_interval
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, NULL, ba_id, 6700, 'c', crr_id, source || ' to ' || sink,
        mw * derate_factor, sink_mcc - source_mcc, NULL
    FROM result.cc6700_crr_hour
    UNION ALL
    SELECT
        run_id, trade_date, NULL, NULL, ba_id, 6700, 'f', crr_id, 'CRR payment or charge',
        NULL, NULL, ba_daily_crr_settlement_value
    FROM result.cc6700_crr_day
    UNION ALL
    SELECT run_id, trade_date, NULL, NULL, ba_id, 6798, 'f', crr_id, 'Auction ' || auction, mw, price, charge_amount
    FROM result.account_award_day
    UNION ALL
    SELECT
        run_id, trade_date, NULL, NULL, ba_id, 6701, 'f', crr_id, 'Monthly make-whole',
        NULL, NULL, -monthly_crr_make_whole_payment
    FROM result.account_unit_month
    UNION ALL
    SELECT run_id, trade_date, NULL, NULL, ba_id, 6790, 'g', '', 'Share by net demand', d.net_demand, NULL, b.amount
    FROM result.account_ba_day AS b
    INNER JOIN result.account_demand_day AS d USING (run_id, trade_date, ba_id)
    UNION ALL
    SELECT
        run_id, trade_date, NULL, NULL, ba_id, x.charge_code, 'g', '', 'Share by net demand', x.demand, NULL, x.amount
    FROM result.account_ba_month AS b
    INNER JOIN result.account_demand_month AS d USING (run_id, trade_date, ba_id)
    CROSS JOIN
        LATERAL (
            VALUES (6706, d.net_demand, b.clearing_amount), (6791, d.net_demand - d.cvr_demand, b.interest_amount)
        ) AS x (charge_code, demand, amount)
    WHERE x.amount IS NOT NULL
    UNION ALL
    SELECT run_id, trade_date, NULL, NULL, ba_id, 6700, 'g', ptb_id, 'Pass-through bill', NULL, NULL, ptb_amount
    FROM used.crr_ptb_day
    UNION ALL
    SELECT run_id, trade_date, trade_hour, NULL, ba_id, 6750, 'g', ptb_id, 'Pass-through bill', NULL, NULL, ptb_amount
    FROM used.reg_up_ptb_hour
    UNION ALL
    SELECT
        run_id, trade_date, trade_hour, trade_interval, ba_id, 6788, 'g', ptb_id, 'Pass-through bill',
        NULL, NULL, ptb_amount
    FROM used.contract_ptb_interval
)

SELECT
    trade_date, dim.month_of(trade_date) AS trade_month, i.trade_hour::smallint, i.trade_interval::smallint,
    i.ba_id::text, i.charge_code, i.item, i.subject, i.detail, i.quantity, i.price, i.amount
FROM state.current_run
INNER JOIN item AS i USING (run_id, trade_date)
WHERE access.allows(i.ba_id, (SELECT ba_ids FROM access.viewer));

CALL catalog.describe('settlement.supporting_data', 'The data behind each BA''s lines (tariff 11.29.5.3).', ARRAY[
    ['item', 'Paragraph of 11.29.5.3: b ancillary services, c prices, d schedules, f CRRs, g other calculations.'],
    ['subject', 'The resource, contract, CRR or pass-through bill.'],
    ['detail', 'What the row shows.'],
    ['quantity', 'MW, or MWh for energy and demand.'],
    ['price', 'The price applied.'],
    ['amount', 'Dollars; a code''s rows add up to its line, before rounding and suspended payments.']
]);
