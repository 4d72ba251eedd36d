-- Findings about the inputs of funding. What is short leaves lines incomplete only where funding is their basis.

CREATE OR REPLACE VIEW funding.check_cases AS
WITH basis AS (
    SELECT run_id, trade_date, bool_or(basis = 'funding') AS is_used
    FROM result.cc6700_ba_basis GROUP BY run_id, trade_date
),

market AS (
    SELECT DISTINCT run_id, trade_date FROM result.funding_holder
)

SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code,
    CASE WHEN basis.is_used AND x.kind <> 'negative_rent' THEN 'gap' ELSE 'warning' END AS severity, x.kind,
    format(
        x.wording, concat_ws(' / ', constraint_id, nullif(contingency_id, '')), dim.list(array_agg(trade_hour))
    ) AS message
FROM result.funding_case_hour AS c
LEFT JOIN result.funding_fund_hour AS f USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
LEFT JOIN market USING (run_id, trade_date)
LEFT JOIN basis USING (run_id, trade_date)
CROSS JOIN
    LATERAL (
        VALUES
        (
            c.shadow_price <> 0 AND NOT c.has_shift_factors AND market.run_id IS NOT NULL, 'no_shift_factors',
            '%s binds in hour %s but has no shift factors, so no CRR is valued on it.'
        ),
        (
            f.run_id IS NOT NULL AND f.rent IS NULL, 'no_flow',
            '%s has neither a flow nor injections in hour %s, so it collects nothing and has no offset.'
        ),
        (
            f.rent < 0, 'negative_rent',
            '%s has a negative rent in hour %s. Check the signs of its shadow price, flow and shift factors.'
        )
    ) AS x (applies, kind, wording)
WHERE x.applies
GROUP BY run_id, trade_date, constraint_id, contingency_id, basis.is_used, x.kind, x.wording;

CALL catalog.add_check(
    'funding.check_cases', 6700, 'Binding cases that lack something.', needs => '{result.funding_case_hour}'
);

CREATE OR REPLACE VIEW funding.check_clawback AS
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code,
    CASE b.basis WHEN 'funding' THEN 'gap' ELSE 'warning' END AS severity, 'no_constraint_limit' AS kind,
    format(
        '%s has no DAConstraintLimit in hour %s, so virtual awards on it were not tested for a clawback.',
        i.constraint_id, dim.list(array_agg(i.trade_hour))
    ) AS message
FROM result.funding_flow_impact_hour AS i
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
WHERE i.significant_flag IS NULL
GROUP BY run_id, trade_date, ba_id, b.basis, i.constraint_id
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code, 'warning' AS severity, 'no_fmm_shadow_price' AS kind,
    format(
        '%s has no FMM shadow price in hour %s: taken as not binding, so its whole day-ahead value is a gain.',
        constraint_id, dim.list(array_agg(trade_hour))
    ) AS message
FROM result.funding_gain_hour
WHERE quarter_count = 0
GROUP BY run_id, trade_date, ba_id, constraint_id
UNION ALL
SELECT
    run_id, trade_date, ba_id, 6700 AS charge_code,
    CASE b.basis WHEN 'funding' THEN 'missing' ELSE 'warning' END AS severity, 'missing_price' AS kind,
    format(
        'No day-ahead LMP, or no bid price, for node %s in hour %s, so a cut of its schedule cannot be tested.',
        cut.node, dim.list(array_agg(cut.trade_hour))
    ) AS message
FROM (
    SELECT run_id, trade_date, trade_hour, ba_id AS sc_id, node
    FROM result.funding_intertie_cut_hour
    WHERE lacks_price
) AS cut
INNER JOIN funding.represented USING (run_id, trade_date, sc_id)
INNER JOIN result.cc6700_ba_basis AS b USING (run_id, trade_date, ba_id)
GROUP BY run_id, trade_date, ba_id, b.basis, cut.node;

CALL catalog.add_check('funding.check_clawback', 6700, 'Clawback tests that lack an input.');

CREATE OR REPLACE VIEW funding.check_weights AS
WITH summed AS (
    SELECT run_id, trade_date, apnode, sum(weight) AS total
    FROM result.funding_node_weight_hour
    GROUP BY run_id, trade_date, trade_hour, apnode
)

SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code, 'warning' AS severity, 'weights_sum' AS kind,
    format(
        'The factors of %s add up to %s, not 1. They were used as given.', w.apnode, dim.list(array_agg(w.total), 3)
    ) AS message
FROM result.rule_setting AS s
INNER JOIN summed AS w USING (run_id, trade_date)
WHERE abs(w.total - 1) > s.share_tolerance
GROUP BY run_id, trade_date, w.apnode;

CALL catalog.add_check('funding.check_weights', 6700, 'LAPs and hubs whose factors do not add up to 1.');

-- An MCC should be -sum(shift factor x shadow price), at CRR nodes and at any node that has a shift factor.
CREATE OR REPLACE VIEW funding.check_mcc AS
WITH implied AS (
    SELECT run_id, trade_date, trade_hour, f.node, -sum(f.shift_factor * c.shadow_price) AS mcc
    FROM funding.da_shift_factor AS f
    INNER JOIN result.funding_case_hour AS c USING (run_id, trade_date, trade_hour, constraint_id, contingency_id)
    GROUP BY run_id, trade_date, trade_hour, f.node
),

compared AS (
    SELECT
        run_id, trade_date, trade_hour, node,
        abs(coalesce(held.mcc, p.mcc) - coalesce(implied.mcc, 0)) AS difference
    FROM used.da_price AS p
    LEFT JOIN result.cc6700_node_price AS held USING (run_id, trade_date, trade_hour, node)
    LEFT JOIN implied USING (run_id, trade_date, trade_hour, node)
    WHERE p.tie = held.tie OR held.tie IS NULL AND p.tie = '' AND implied.mcc IS NOT NULL
)

SELECT
    run_id, trade_date, '' AS ba_id, 6700 AS charge_code, 'warning' AS severity, 'mcc_disagrees' AS kind,
    format(
        'The MCC of %s disagrees with its shift factors in hour %s, by up to $%s/MWh.',
        c.node, dim.list(array_agg(c.trade_hour)), trim_scale(round(max(c.difference), 5))
    ) AS message
FROM result.rule_setting AS s
INNER JOIN compared AS c USING (run_id, trade_date)
WHERE c.difference > s.mcc_tolerance
GROUP BY run_id, trade_date, c.node;

CALL catalog.add_check(
    'funding.check_mcc', 6700, 'MCCs that the shift factors do not give.',
    needs => '{used.da_price,used.shift_factor_hour,result.funding_case_hour}'
);
