-- The supporting data of the auction, the balancing account and the month close.
-- noqa: disable=AL03
CREATE OR REPLACE VIEW account.supporting_item AS
SELECT
    run_id, trade_date, NULL::smallint AS trade_hour, NULL::smallint AS trade_interval, ba_id, 6798 AS charge_code,
    'f' AS item, crr_id::text AS subject, 'Auction ' || auction AS detail, mw AS quantity, price,
    charge_amount AS amount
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
SELECT run_id, trade_date, NULL, NULL, ba_id, x.charge_code, 'g', '', 'Share by net demand', x.demand, NULL, x.amount
FROM result.account_ba_month AS b
INNER JOIN result.account_demand_month AS d USING (run_id, trade_date, ba_id)
CROSS JOIN
    LATERAL (
        VALUES (6706, d.net_demand, b.clearing_amount), (6791, d.net_demand - d.cvr_demand, b.interest_amount)
    ) AS x (charge_code, demand, amount)
WHERE x.amount IS NOT NULL;

CALL catalog.add_feed('account.supporting_item', 'rule.supporting_item');
