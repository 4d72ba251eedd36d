-- Money is conserved in each case and hour: the rent is all paid to units, reserved for them, or left unshared.
CREATE OR REPLACE VIEW funding.check_balance AS
WITH allotted AS (
    SELECT
        run_id, trade_date, trade_hour, constraint_id, contingency_id,
        sum(congestion_supported_crr_value) + coalesce(sum(reserved_surplus), 0) AS amount
    FROM result.funding_unit_hour
    GROUP BY run_id, trade_date, trade_hour, constraint_id, contingency_id
)

SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code, 'error' AS severity, 'out_of_balance' AS kind,
    format(
        'Money is not conserved on %s in hour %s: it collected $%s and gave out $%s.', constraint_id, trade_hour,
        round(f.rent, 6), round(coalesce(a.amount, 0) + coalesce(f.unshared_amount, 0), 6)
    ) AS message
FROM result.rule_setting AS s
INNER JOIN result.funding_fund_hour AS f USING (run_id, trade_date)
LEFT JOIN allotted AS a USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
WHERE
    coalesce(a.amount, f.positive_due) IS NOT NULL
    AND abs(f.rent - coalesce(a.amount, 0) - coalesce(f.unshared_amount, 0)) > s.balance_tolerance;

CALL catalog.add_check(
    'funding.check_balance', 6700, 'Each fund gives out what it collects.', needs => '{result.funding_fund_hour}'
);
