-- CC 6790: the day's balancing account, paid out or charged by net demand (tariff 11.2.4.5).

-- Grain: B m d.
CREATE OR REPLACE VIEW account.demand_day AS
SELECT
    run_id, trade_date, ba_id, coalesce(measured_demand, 0) - coalesce(etc_tor_measured_demand, 0) AS net_demand,
    coalesce(cvr_measured_demand, 0) AS cvr_demand
FROM used.demand_day;

CALL catalog.add_step('account.demand_day', 6790, 'Net demand per BA and day.', ARRAY[
    ['net_demand', 'BANetMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'Measured demand, less that under ETC and TOR.']
], ARRAY[
    ['cvr_demand', 'BACVRMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'Demand under converted rights.']
]);

-- Grain: m d.
CREATE OR REPLACE VIEW account.caiso_demand_day AS
SELECT run_id, trade_date, sum(d.net_demand) AS net_demand, sum(d.cvr_demand) AS cvr_demand
FROM result.rule_setting AS s
INNER JOIN result.account_demand_day AS d USING (run_id, trade_date)
WHERE s.scope = 'market'
GROUP BY run_id, trade_date;

CALL catalog.add_step('account.caiso_demand_day', 6790, 'The whole market''s net demand.', ARRAY[
    ['net_demand', 'CAISONetMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'All BAs'' net demand.'],
    ['cvr_demand', 'CAISOCVRMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'All BAs'' demand under converted rights.']
]);

-- The whole market works from its own totals. A participant takes CAISO's, and has no balance if it lacks one.
-- Grain: m d.
CREATE OR REPLACE VIEW account.balance_day AS
WITH published AS (
    SELECT
        run_id, trade_date,
        coalesce(
            sum(p.value) FILTER (WHERE p.determinant = 'CAISODailyIFMCongestionCharge'),
            sum(p.value) FILTER (WHERE p.determinant = 'CAISOHourlyIFMCongestionCharge')
        ) AS congestion_charge,
        sum(p.value) FILTER (WHERE p.determinant = 'CAISODailyCRRSettlementAmount') AS crr_settlement,
        sum(p.value) FILTER (WHERE p.determinant = 'CAISOTotalDailyCRRSurplusAmount') AS surplus,
        sum(p.value) FILTER (WHERE p.determinant = 'CAISODailyCRRAuctionRevenueAmount') AS auction_share,
        sum(p.value) FILTER (WHERE p.determinant = 'CAISODailyCRRBalancingAccountAmount') AS balance
    FROM result.rule_setting AS s
    INNER JOIN used.published AS p USING (run_id, trade_date)
    WHERE s.scope = 'participant'
    GROUP BY run_id, trade_date
),

auction AS (
    SELECT run_id, trade_date, sum(auction_share) AS auction_share
    FROM result.account_auction_share_day GROUP BY run_id, trade_date
),

term AS (
    SELECT
        run_id, trade_date, p.balance AS published_balance,
        coalesce(auction.auction_share, p.auction_share) AS auction_share,
        coalesce(
            p.congestion_charge,
            CASE WHEN s.scope = 'market' OR c.has_energy_amount THEN c.caiso_daily_ifm_congestion_charge END
        ) AS congestion_charge,
        coalesce(p.crr_settlement, c.caiso_daily_crr_settlement_amount) AS crr_settlement,
        coalesce(p.surplus, c.caiso_total_daily_crr_surplus_amount) AS surplus,
        CASE WHEN s.scope = 'market' THEN d.net_demand ELSE a.caiso_net_measured_demand END AS net_demand,
        CASE WHEN s.scope = 'market' THEN d.cvr_demand ELSE a.caiso_cvr_measured_demand END AS cvr_demand,
        a.crrba_accrued_interest AS interest
    FROM result.rule_setting AS s
    INNER JOIN result.cc6700_caiso_day AS c USING (run_id, trade_date)
    LEFT JOIN published AS p USING (run_id, trade_date)
    LEFT JOIN auction USING (run_id, trade_date)
    LEFT JOIN result.account_caiso_demand_day AS d USING (run_id, trade_date)
    LEFT JOIN used.account_day AS a USING (run_id, trade_date)
),

balanced AS (
    SELECT
        run_id, trade_date, published_balance IS NOT NULL AS is_published, published_balance, auction_share,
        congestion_charge, crr_settlement, surplus, net_demand, cvr_demand, interest,
        CASE
            WHEN auction_share IS NULL AND published_balance IS NOT NULL THEN published_balance
            ELSE coalesce(coalesce(auction_share, 0) + congestion_charge + crr_settlement - surplus, published_balance)
        END AS balance
    FROM term
)

SELECT balanced.*, CASE WHEN coalesce(net_demand, 0) = 0 THEN balance END AS unallocated_amount FROM balanced;

CALL catalog.add_step('account.balance_day', 6790, 'The CRR balancing account of the day.', ARRAY[
    [
        'balance', 'CAISODailyCRRBalancingAccountAmount',
        '$', 'Tariff 11.2.4.5', 'Auction and congestion revenue, less what CRRs were paid and what is reserved.'
    ],
    ['unallocated_amount', 'CAISODailyCRRUnallocatedAmount', '$', 'Ours', 'The balance, when no demand is loaded.']
], ARRAY[
    ['auction_share', 'AccountAuctionShare', '$', 'Tariff 11.2.4.3', 'The day''s share of auction revenue.'],
    ['congestion_charge', 'AccountCongestionCharge', '$', 'CC 6700 3.6.21', 'The IFM congestion charge used.'],
    ['crr_settlement', 'AccountCRRSettlement', '$', 'CC 6700 3.6.5', 'The total of CC 6700 used.'],
    ['surplus', 'AccountReservedSurplus', '$', 'CC 6700 3.6.15', 'The total surplus used.'],
    ['net_demand', 'AccountNetDemand', 'MWh', 'Tariff 11.2.4.5', 'The denominator used.'],
    ['cvr_demand', 'AccountCVRDemand', 'MWh', 'Tariff 11.2.4.5', 'All demand under converted rights.'],
    ['interest', 'AccountInterest', '$', 'Tariff 11.2.4.5', 'Interest dated this day, for the month close.']
], is_context => TRUE);

-- The whole market's lines add up to the rounded balance; a participant rounds its own share. Grain: B m d.
CREATE OR REPLACE VIEW account.ba_day AS
SELECT
    run_id, trade_date, d.ba_id, rule.divide(d.net_demand, b.net_demand) AS demand_share,
    rule.divide(-b.balance * d.net_demand, b.net_demand) AS exact_amount,
    CASE
        WHEN s.scope = 'market'
            THEN rule.spread(-b.balance, array_agg(d.net_demand) OVER market, row_number() OVER market)
        ELSE rule.cents(rule.divide(-rule.cents(b.balance) * d.net_demand, b.net_demand))
    END AS amount
FROM result.account_demand_day AS d
INNER JOIN result.account_balance_day AS b USING (run_id, trade_date)
INNER JOIN result.rule_setting AS s USING (run_id, trade_date)
WHERE b.balance IS NOT NULL AND b.net_demand <> 0
WINDOW market AS (
    PARTITION BY run_id, trade_date ORDER BY dim.id_order(d.ba_id)
    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);

CALL catalog.add_step('account.ba_day', 6790, 'CC 6790 per BA and day.', ARRAY[
    ['amount', 'BADailyCRRBalancingAccountAmount', '$', 'Tariff 11.2.4.5', 'Its share of the balance, in cents.']
], ARRAY[
    ['demand_share', 'BADailyDemandShare', 'factor', 'Tariff 11.2.4.5', 'Its share of net demand.'],
    ['exact_amount', 'BADailyCRRBalancingAccountShare', '$', 'Tariff 11.2.4.5', 'Its share of the balance, unrounded.']
], needs => '{result.account_demand_day}');

CREATE OR REPLACE VIEW account.balance_line AS
SELECT
    run_id, trade_date, ba_id, 6790 AS charge_code, 'tariff' AS basis, amount, exact_amount AS unrounded_amount,
    0.00 AS held_amount
FROM result.account_ba_day;

CALL catalog.add_line('account.balance_line', 6790);
