-- Which source gives each BA its four daily inputs: determinants, cmri, funding or estimate, in that order.

-- A CMRI report or a set of shift factors is passed over when it lacks an hour that the estimate values, or leaves
-- too much of the estimate unexplained. Shift factors are judged for all BAs at once, since they share each fund.
CREATE OR REPLACE VIEW cc6700.partial_basis AS
WITH offered AS (
    SELECT run_id, trade_date, 'cmri' AS basis, ba_id, trade_hour, notional
    FROM result.cc6700_cmri_unit_hour
    WHERE product_type IN ('', 'EN')
    UNION ALL
    SELECT run_id, trade_date, 'funding' AS basis, ba_id, trade_hour, notional_crr_value AS notional
    FROM result.funding_unit_hour
),

offered_hour AS (
    SELECT run_id, trade_date, basis, ba_id, trade_hour, sum(notional) AS notional
    FROM offered
    GROUP BY run_id, trade_date, basis, ba_id, trade_hour
),

candidate AS (
    SELECT DISTINCT run_id, trade_date, ba_id, 'cmri' AS basis, ba_id AS judged_for FROM result.cc6700_cmri_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, 'funding' AS basis, '' AS judged_for FROM result.funding_holder
),

compared AS (
    SELECT
        run_id, trade_date, basis, c.judged_for, trade_hour, count(o.notional) = 0 AS is_absent,
        sum(abs(e.notional_value)) AS estimated,
        coalesce(
            sum(abs(e.notional_value - coalesce(o.notional, 0)))
            FILTER (WHERE abs(e.notional_value - coalesce(o.notional, 0)) > e.rounding_allowance), 0
        ) AS unexplained
    FROM candidate AS c
    INNER JOIN result.cc6700_estimate_ba_hour AS e USING (run_id, trade_date, ba_id)
    LEFT JOIN offered_hour AS o USING (run_id, trade_date, basis, ba_id, trade_hour)
    GROUP BY run_id, trade_date, basis, c.judged_for, trade_hour
)

SELECT
    run_id, trade_date, c.judged_for AS ba_id, c.basis,
    format(
        'it leaves $%s of the estimated $%s unexplained, in hours %s',
        rule.cents(sum(c.unexplained)), rule.cents(sum(c.estimated)),
        dim.list(array_agg(c.trade_hour) FILTER (WHERE c.unexplained > 0))
    ) AS reason
FROM result.rule_setting AS s
INNER JOIN compared AS c USING (run_id, trade_date)
GROUP BY run_id, trade_date, c.judged_for, c.basis, s.unexplained_share
HAVING bool_or(c.is_absent AND c.unexplained > 0) OR sum(c.unexplained) > s.unexplained_share * sum(c.estimated)
UNION ALL
SELECT
    e.run_id, e.trade_date, e.ba_id, 'cmri' AS basis,
    format('it lacks CRR %s', dim.list(array_agg(e.crr_id))) AS reason
FROM result.cc6700_estimate_day AS e
INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id FROM result.cc6700_cmri_crr) AS reported
    USING (run_id, trade_date, ba_id)
WHERE
    abs(e.notional_value) >= 0.24 AND NOT EXISTS (  -- under a cent an hour, its rows may have rounded away
        SELECT 1 FROM result.cc6700_cmri_crr AS d
        WHERE d.run_id = e.run_id AND d.trade_date = e.trade_date AND d.ba_id = e.ba_id AND d.crr_id = e.crr_id
    ) AND NOT EXISTS (
        SELECT 1 FROM used.cmri_summary AS s
        WHERE s.run_id = e.run_id AND s.trade_date = e.trade_date AND s.ba_id = e.ba_id
    )
GROUP BY e.run_id, e.trade_date, e.ba_id;

CALL catalog.add_step(
    'cc6700.partial_basis', 6700, 'Bases that cover only part of the estimate; a blank BA means all.',
    needs => '{result.cc6700_crr_hour}'
);

-- A participant that has shift factors, but neither offsets nor prices, gets the basis `none`, and no line.
-- A shadow run is not given the statement's notional where own records have one. If they have only an estimate, the
-- statement's offsets and adjustments are added to it, on trust.
CREATE OR REPLACE VIEW cc6700.ba_basis AS
WITH supplied AS (
    SELECT run_id, trade_date, ba_id, count(ba_daily_crr_notional_value) > 0 AS has_notional
    FROM used.crr_constraint_day
    GROUP BY run_id, trade_date, ba_id
),

candidate AS (
    SELECT
        run_id, trade_date, ba_id, CASE WHEN d.has_notional OR s.run_id IS NULL THEN 1 ELSE 7 END AS preference,
        'determinants' AS basis
    FROM supplied AS d
    LEFT JOIN cc6700.stated_ba AS s USING (run_id, trade_date, ba_id)
    UNION ALL
    SELECT run_id, trade_date, ba_id, 2 AS preference, 'cmri' AS basis FROM result.cc6700_cmri_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, 3 AS preference, 'funding' AS basis FROM result.funding_holder WHERE has_offsets
    UNION ALL
    SELECT f.run_id, f.trade_date, f.ba_id, 4 AS preference, 'none' AS basis
    FROM result.funding_holder AS f
    WHERE
        f.has_binding_case AND NOT EXISTS (
            SELECT 1 FROM result.cc6700_node_price AS p WHERE p.run_id = f.run_id AND p.trade_date = f.trade_date
        )
    UNION ALL
    SELECT run_id, trade_date, ba_id, 5 AS preference, 'estimate_with_offsets' AS basis
    FROM result.cc6700_netted_crr
    INNER JOIN cc6700.stated_ba USING (run_id, trade_date, ba_id)
    UNION ALL
    SELECT run_id, trade_date, ba_id, 6 AS preference, 'estimate' AS basis FROM result.cc6700_netted_crr
)

SELECT DISTINCT ON (c.run_id, c.trade_date, c.ba_id) c.run_id, c.trade_date, c.ba_id, c.basis
FROM (SELECT DISTINCT run_id, trade_date, ba_id, preference, basis FROM candidate) AS c
WHERE
    NOT EXISTS (
        SELECT 1 FROM result.cc6700_partial_basis AS p
        WHERE p.run_id = c.run_id AND p.trade_date = c.trade_date AND p.basis = c.basis AND p.ba_id IN ('', c.ba_id)
    )
ORDER BY c.run_id, c.trade_date, c.ba_id, c.preference;

CALL catalog.add_step('cc6700.ba_basis', 6700, 'The basis of each BA''s CC 6700 line.');
