-- Tariff 11.2.4.1: what each case collects in an hour, against what its CRRs are due. Whole market only.
-- An adjustment reaches the fund once, through the lower due. Without holdings and shift factors only the rent is
-- known. Grain: a' e' m d h.
CREATE OR REPLACE VIEW funding.fund_hour AS
WITH injected AS (
    SELECT
        run_id, trade_date, trade_hour, f.constraint_id, f.contingency_id,
        sum(i.da_net_injection * f.shift_factor) AS flow
    FROM funding.da_shift_factor AS f
    INNER JOIN used.injection_hour AS i USING (run_id, trade_date, trade_hour, node)
    GROUP BY run_id, trade_date, trade_hour, f.constraint_id, f.contingency_id
),

claimed AS (
    SELECT
        run_id, trade_date, trade_hour, constraint_id, contingency_id, sum(flow) AS crr_flow, sum(notional) AS notional,
        coalesce(sum(clawback), 0) + coalesce(sum(circular), 0) AS adjustment,
        sum(greatest(0, due)) AS positive_due, -sum(least(0, due)) AS debit
    FROM funding.unit_due
    GROUP BY run_id, trade_date, trade_hour, constraint_id, contingency_id
),

collected AS (
    SELECT
        run_id, trade_date, trade_hour, constraint_id, contingency_id, claimed.crr_flow, claimed.notional,
        claimed.adjustment,
        CASE WHEN held.run_id IS NOT NULL THEN coalesce(claimed.positive_due, 0) END AS positive_due,
        CASE WHEN held.run_id IS NOT NULL THEN coalesce(claimed.debit, 0) END AS debit,
        CASE WHEN c.shadow_price = 0 THEN 0 ELSE c.shadow_price * coalesce(
            c.supplied_flow, injected.flow, CASE WHEN c.has_shift_factors AND loaded.trade_hour IS NOT NULL THEN 0 END
        ) END AS rent
    FROM result.rule_setting AS s
    INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date)
    LEFT JOIN (SELECT DISTINCT run_id, trade_date FROM result.funding_holder) AS held USING (run_id, trade_date)
    LEFT JOIN injected USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    LEFT JOIN claimed USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    LEFT JOIN (SELECT DISTINCT run_id, trade_date, trade_hour FROM used.injection_hour) AS loaded
        USING (run_id, trade_date, trade_hour)
    WHERE s.scope = 'market'
)

SELECT
    collected.*, rent + debit AS hourly_crr_congestion_fund,
    CASE WHEN positive_due > 0 THEN coalesce(rent + debit - positive_due, 0) WHEN positive_due <= 0 THEN 0 END
        AS offset_amount,
    CASE WHEN positive_due = 0 THEN rent + debit END AS unshared_amount
FROM collected;

CALL catalog.add_step('funding.fund_hour', 6700, 'The congestion fund of each case and hour.', ARRAY[
    ['rent', 'IFMCongestionCharge', '$', 'Tariff 11.2.4.1', 'The case''s part of the charge: shadow price x flow.'],
    ['crr_flow', 'CAISOHourlyCRRModeledFlow', 'MW', 'Tariff 11.2.4.4.1', 'Net flow of all CRRs.'],
    ['notional', 'CAISOHourlyCRRNotionalValue', '$', 'Tariff 6.5.1.3.2(c)', 'Notional value of all CRRs.'],
    ['adjustment', 'CAISOHourlyCRRAdjustmentAmount', '$', 'Tariff 11.2.4.1.2(c)', 'Clawbacks and circular schedules.'],
    ['debit', 'CAISOHourlyCRRCounterflowDebitAmount', '$', 'Tariff 11.2.4.1.2(b)', 'Paid in by units that owe.'],
    ['positive_due', 'CAISOHourlyCRRPositiveDueAmount', '$', 'Tariff 11.2.4.4.1', 'Due to the units that are owed.'],
    ['hourly_crr_congestion_fund', 'HourlyCRRCongestionFund', '$', 'Tariff 11.2.4.1.2', 'The charge and the debits.'],
    [
        'offset_amount', 'CAISOHourlyCRROffsetAmount',
        '$', 'Tariff 11.2.4.4.1', 'The fund less what is due from it; negative when it falls short.'
    ],
    [
        'unshared_amount', 'CAISOHourlyCRRUnsharedAmount',
        '$', 'Tariff 11.2.4.5', 'A fund that no unit is due anything from, which falls to the balancing account.'
    ]
], needs => '{result.funding_case_hour}');

-- Rent holds the virtual awards' congestion already, so that is taken out where CC 6700 will add it. Grain: m d h.
CREATE OR REPLACE VIEW funding.caiso_hour AS
WITH term AS (
    SELECT run_id, trade_date, trade_hour, rent, NULL::numeric AS credit, NULL::numeric AS virtual_award_amount
    FROM result.funding_fund_hour
    UNION ALL
    SELECT
        run_id, trade_date, c.trade_hour, NULL AS rent, c.ifm_congestion_credit AS credit, c.virtual_award_amount
    FROM result.rule_setting AS s
    INNER JOIN used.congestion_hour AS c USING (run_id, trade_date)
    WHERE s.scope = 'market'
)

SELECT
    run_id, trade_date, trade_hour,
    coalesce(sum(rent), 0) + coalesce(sum(credit), 0) - coalesce(sum(virtual_award_amount), 0) AS energy_amount
FROM term
GROUP BY run_id, trade_date, trade_hour
HAVING count(rent) + count(credit) > 0;

CALL catalog.add_step('funding.caiso_hour', 6700, 'Day-ahead congestion revenue from energy, per hour.', ARRAY[[
    'energy_amount', 'CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt',
    '$', 'Tariff 11.2.4.1', 'All cases'' charges, net of contract credits and of virtual awards.'
]], needs => '{used.constraint_hour}');

CREATE OR REPLACE VIEW funding.congestion_revenue AS
SELECT
    run_id, trade_date, trade_hour, 'CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt' AS term,
    energy_amount AS amount
FROM result.funding_caiso_hour;

CALL catalog.add_feed('funding.congestion_revenue', 'cc6700.worked_revenue');
