-- CC 6706 and CC 6791: the surplus left after the make-whole, and the interest, paid out by the month's demand.

-- A participant takes what is left from CAISO's published total. Grain: m.
CREATE OR REPLACE VIEW account.caiso_month AS
WITH paid AS (
    SELECT run_id, trade_date, sum(amount) AS make_whole
    FROM result.account_make_whole_month GROUP BY run_id, trade_date
),

published AS (
    SELECT run_id, trade_date, value FROM used.published_month
    WHERE determinant = 'CAISOMonthlyCRRSurplusClearingAmount'
),

cleared AS (
    SELECT
        run_id, trade_date, m.net_demand, m.cvr_demand, m.interest,
        m.net_demand - coalesce(m.cvr_demand, 0) AS interest_demand,
        CASE
            WHEN m.scope = 'market' THEN m.surplus + coalesce(paid.make_whole, 0)
            ELSE coalesce(published.value, CASE WHEN m.surplus = 0 THEN 0 END)
        END AS clearing_amount
    FROM result.account_days_month AS m
    LEFT JOIN paid USING (run_id, trade_date)
    LEFT JOIN published USING (run_id, trade_date)
)

SELECT
    run_id, trade_date, net_demand, cvr_demand, interest, interest_demand, clearing_amount,
    nullif(
        CASE WHEN coalesce(net_demand, 0) = 0 THEN coalesce(clearing_amount, 0) ELSE 0 END
        + CASE WHEN coalesce(interest_demand, 0) = 0 THEN coalesce(interest, 0) ELSE 0 END, 0
    ) AS unallocated_amount
FROM cleared;

CALL catalog.add_step('account.caiso_month', 6706, 'What the month close has to pay out.', ARRAY[
    [
        'clearing_amount', 'CAISOMonthlyCRRSurplusClearingAmount',
        '$', 'Tariff 11.2.4.4.3', 'Surplus left after all make-whole payments.'
    ],
    [
        'unallocated_amount', 'CAISOMonthlyCRRUnallocatedAmount',
        '$', 'Ours', 'That surplus and the interest, when no demand is loaded.'
    ]
], ARRAY[
    ['interest_demand', 'CAISOMonthlyInterestDemand', 'MWh', 'Tariff 11.2.4.5', 'Net demand, less converted rights.']
], period => 'month');

-- The whole market's lines add up to the rounded amounts; a participant rounds its own shares. A participant with
-- converted rights of its own cannot do without CAISO's total of them. Grain: B m.
CREATE OR REPLACE VIEW account.ba_month AS
SELECT
    run_id, trade_date, d.ba_id,
    rule.divide(-c.clearing_amount * d.net_demand, m.net_demand) AS exact_clearing_amount,
    CASE
        WHEN m.scope = 'participant'
            THEN rule.cents(rule.divide(-rule.cents(c.clearing_amount) * d.net_demand, m.net_demand))
        ELSE rule.spread(-c.clearing_amount, array_agg(d.net_demand) OVER market, row_number() OVER market)
    END AS clearing_amount,
    rule.divide(-m.interest * (d.net_demand - d.cvr_demand), c.interest_demand) AS exact_interest_amount,
    CASE
        WHEN m.scope = 'market'
            THEN rule.spread(-m.interest, array_agg(d.net_demand - d.cvr_demand) OVER market, row_number() OVER market)
        WHEN d.cvr_demand = 0 OR m.cvr_demand IS NOT NULL
            THEN rule.cents(rule.divide(-rule.cents(m.interest) * (d.net_demand - d.cvr_demand), c.interest_demand))
    END AS interest_amount
FROM result.account_demand_month AS d
INNER JOIN result.account_days_month AS m USING (run_id, trade_date)
INNER JOIN result.account_caiso_month AS c USING (run_id, trade_date)
WINDOW market AS (
    PARTITION BY run_id, trade_date ORDER BY dim.id_order(d.ba_id)
    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING
);

CALL catalog.add_step('account.ba_month', 6706, 'CC 6706 and CC 6791 per BA and month.', ARRAY[
    ['clearing_amount', 'BAMonthlyCRRSurplusClearingAmount', '$', 'Tariff 11.2.4.4.3', 'CC 6706, in cents.'],
    ['interest_amount', 'BAMonthlyCRRBAInterestAmount', '$', 'Tariff 11.2.4.5', 'CC 6791, in cents.']
], ARRAY[
    ['exact_clearing_amount', 'BAMonthlyCRRSurplusClearingShare', '$', 'Tariff 11.2.4.4.3', 'CC 6706, unrounded.'],
    ['exact_interest_amount', 'BAMonthlyCRRBAInterestShare', '$', 'Tariff 11.2.4.5', 'CC 6791, unrounded.']
], period => 'month', needs => '{result.account_demand_month}');

CREATE OR REPLACE VIEW account.clearing_line AS
SELECT
    run_id, trade_date, ba_id, 6706 AS charge_code, 'tariff' AS basis, clearing_amount AS amount,
    exact_clearing_amount AS unrounded_amount, 0.00 AS held_amount
FROM result.account_ba_month
WHERE clearing_amount IS NOT NULL;

CALL catalog.add_line('account.clearing_line', 6706, 'month');

CREATE OR REPLACE VIEW account.interest_line AS
SELECT
    run_id, trade_date, ba_id, 6791 AS charge_code, 'tariff' AS basis, interest_amount AS amount,
    exact_interest_amount AS unrounded_amount, 0.00 AS held_amount
FROM result.account_ba_month
WHERE interest_amount IS NOT NULL;

CALL catalog.add_line('account.interest_line', 6791, 'month');
