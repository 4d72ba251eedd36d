-- What a month close takes from its days. OFFSET 0 makes each day an index scan of that day's run.

-- Tariff 11.2.4.4.3: surplus reserved on a case makes good the unit's deficits on that case. Grain: B z H' M a' e' m.
CREATE OR REPLACE VIEW account.unit_constraint_month AS
SELECT
    m.run_id, m.trade_date, d.ba_id, d.crr_id, d.hedge_type, d.crr_type, d.constraint_id, d.contingency_id,
    sum(d.ba_daily_crr_surplus_amount) AS surplus, sum(d.ba_daily_crr_deficit_amount) AS deficit,
    least(sum(d.ba_daily_crr_surplus_amount), -sum(d.ba_daily_crr_deficit_amount)) AS eligible_amount
FROM result.run_day AS m
CROSS JOIN
    LATERAL (
        SELECT c.* FROM result.cc6700_crr_constraint_day AS c
        WHERE c.run_id = m.day_run_id AND c.trade_date = m.day_date AND c.ba_daily_crr_offset_revenue <> 0
        OFFSET 0
    ) AS d
GROUP BY m.run_id, m.trade_date, d.ba_id, d.crr_id, d.hedge_type, d.crr_type, d.constraint_id, d.contingency_id;

CALL catalog.add_step('account.unit_constraint_month', 6701, 'Surplus and deficit per unit, case and month.', ARRAY[
    ['surplus', 'BAMonthlyCRRSurplusAmount', '$', 'Tariff 11.2.4.4.3', 'The days'' reserved surplus.'],
    ['deficit', 'BAMonthlyCRRDeficitAmount', '$', 'Tariff 11.2.4.4.3', 'The days'' deficits; negative.'],
    ['eligible_amount', 'BAMonthlyCRRMakeWholeEligibleAmount', '$', 'Tariff 11.2.4.4.3', 'The smaller of the two.']
], period => 'month');

-- What deficits really cost an option: a day that its floor would have zeroed anyway cost it nothing.
-- Grain: B z H' M m.
CREATE OR REPLACE VIEW account.option_month AS
SELECT
    m.run_id, m.trade_date, d.ba_id, d.crr_id, d.hedge_type, d.crr_type,
    sum(greatest(0, d.ba_daily_crr_interim_value - d.deficit_amount) - greatest(0, d.ba_daily_crr_interim_value))
        AS deficit_cost
FROM result.run_day AS m
CROSS JOIN
    LATERAL (
        SELECT c.* FROM result.cc6700_crr_type_day AS c
        WHERE c.run_id = m.day_run_id AND c.trade_date = m.day_date AND c.hedge_type = 'OPT' AND c.deficit_amount <> 0
        OFFSET 0
    ) AS d
GROUP BY m.run_id, m.trade_date, d.ba_id, d.crr_id, d.hedge_type, d.crr_type;

CALL catalog.add_step('account.option_month', 6701, 'What the month''s deficits cost each option.', workings => ARRAY[
    ['deficit_cost', 'MonthlyCRROptionDeficitCost', '$', 'Tariff 11.2.4.4.3', 'Payment lost, after the daily floor.']
], period => 'month');

-- Grain: B m.
CREATE OR REPLACE VIEW account.demand_month AS
SELECT m.run_id, m.trade_date, d.ba_id, sum(d.net_demand) AS net_demand, sum(d.cvr_demand) AS cvr_demand
FROM result.run_day AS m
CROSS JOIN
    LATERAL (
        SELECT c.*
        FROM result.account_demand_day AS c
        WHERE c.run_id = m.day_run_id AND c.trade_date = m.day_date OFFSET 0
    ) AS d
GROUP BY m.run_id, m.trade_date, d.ba_id;

CALL catalog.add_step('account.demand_month', 6706, 'Demand per BA and month.', workings => ARRAY[
    ['net_demand', 'BAMonthlyNetMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'Net demand of the month.'],
    ['cvr_demand', 'BAMonthlyCVRMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'Demand under converted rights.']
], period => 'month');

-- A participant has the month's denominators only if it has every day's. Grain: m.
CREATE OR REPLACE VIEW account.days_month AS
SELECT
    m.run_id, m.trade_date, r.scope,
    bool_or(d.is_payment_suspended AND m.day_date = m.trade_date) AS is_payment_suspended,
    CASE WHEN r.scope = 'market' OR count(d.net_demand) = count(*) THEN sum(d.net_demand) END AS net_demand,
    sum(d.cvr_demand) AS cvr_demand, sum(d.interest) AS interest,
    CASE WHEN r.scope = 'market' OR count(d.surplus) = count(*) THEN sum(d.surplus) END AS surplus
FROM result.run_day AS m
INNER JOIN result.run AS r USING (run_id, trade_date)
CROSS JOIN
    LATERAL (
        SELECT b.net_demand, b.cvr_demand, b.interest, b.surplus, s.is_payment_suspended
        FROM result.rule_setting AS s
        INNER JOIN result.account_balance_day AS b USING (run_id, trade_date)
        WHERE b.run_id = m.day_run_id AND b.trade_date = m.day_date
        OFFSET 0
    ) AS d
GROUP BY m.run_id, m.trade_date, r.scope;

CALL catalog.add_step('account.days_month', 6706, 'CAISO''s daily totals, over the month.', workings => ARRAY[
    ['net_demand', 'CAISOMonthlyNetMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'All net demand.'],
    ['cvr_demand', 'CAISOMonthlyCVRMeasuredDemand', 'MWh', 'Tariff 11.2.4.5', 'All demand under converted rights.'],
    ['interest', 'CAISOMonthlyAccruedInterest', '$', 'Tariff 11.2.4.5', 'Interest on the balancing account.'],
    ['surplus', 'CAISOMonthlyCRRSurplusAmount', '$', 'Tariff 11.2.4.4.3', 'All surplus reserved.']
], period => 'month');
