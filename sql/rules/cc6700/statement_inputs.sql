-- What the statement's four daily inputs of CC 6700 are held against: the best source that own records have.

-- Where own records cannot settle whether a CC 6700 line is right: see books.add_gaps.

CREATE OR REPLACE VIEW cc6700.daily_input AS
SELECT name FROM books.input WHERE table_name = 'crr_constraint_day';

-- The source that each BA's daily inputs are held against, which is its shadow's basis.
CREATE OR REPLACE VIEW cc6700.reference_basis AS
WITH candidate AS (
    SELECT DISTINCT run_id, trade_date, ba_id, 1 AS preference, 'cmri' AS basis FROM result.cc6700_cmri_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, 2 AS preference, 'funding' AS basis FROM result.funding_holder WHERE has_offsets
    UNION ALL
    SELECT run_id, trade_date, ba_id, 3 AS preference, 'estimate' AS basis
    FROM (SELECT DISTINCT run_id, trade_date, ba_id, time_of_use FROM result.cc6700_netted_crr) AS held
    LEFT JOIN result.rule_hour AS h USING (run_id, trade_date, time_of_use)
    LEFT JOIN result.cc6700_estimate_ba_hour AS e USING (run_id, trade_date, trade_hour, ba_id)
    GROUP BY run_id, trade_date, ba_id
    HAVING count(e.notional_value) = count(h.trade_hour)
)

SELECT DISTINCT ON (c.run_id, c.trade_date, c.ba_id) c.run_id, c.trade_date, c.ba_id, c.basis
FROM candidate AS c
WHERE
    NOT EXISTS (
        SELECT 1 FROM result.cc6700_partial_basis AS p
        WHERE p.run_id = c.run_id AND p.trade_date = c.trade_date AND p.basis = c.basis AND p.ba_id IN ('', c.ba_id)
    )
ORDER BY c.run_id, c.trade_date, c.ba_id, c.preference;

-- With only an estimate, own records speak for the notional alone, of each unit that has its prices, and for all of a
-- unit that is not held. An option that both sides floor to 0 agrees. A unit whose CMRI is at odds has only an estimate
-- too. No one basis then gives the BA's shadow, so all its values are supplied.
CREATE OR REPLACE VIEW cc6700.own_daily_input AS
WITH reference AS (
    SELECT
        run_id, trade_date, ba_id,
        CASE WHEN p.units IS NULL OR r.basis = 'funding' THEN r.basis ELSE 'cmri' END AS basis,
        CASE WHEN coalesce(r.basis <> 'funding', TRUE) THEN p.units END AS only_for
    FROM cc6700.reference_basis AS r
    FULL JOIN cc6700.cmri_in_part AS p USING (run_id, trade_date, ba_id)
),

compared AS (
    SELECT
        run_id, trade_date, basis, a.name, ba_id, a.crr_id, a.hedge_type, a.crr_type, a.constraint_id, a.contingency_id,
        a.expected, a.allowance, a.stated_rows, a.own_rows, r.only_for IS NOT NULL AS is_supplied, NULL AS note
    FROM cc6700.against_basis AS a
    INNER JOIN reference AS r USING (run_id, trade_date, ba_id, basis)
    WHERE r.only_for IS NULL OR cc6700.unit_keys(a.crr_id, a.hedge_type) = any(r.only_for)
    UNION ALL
    SELECT
        run_id, trade_date, 'estimate' AS basis, i.name, ba_id, a.crr_id, a.hedge_type, a.crr_type,
        '' AS constraint_id, '' AS contingency_id,
        CASE WHEN a.expected = 0 AND a.stated = 0 THEN a.unfloored ELSE a.expected END AS expected,
        a.allowance, a.stated_rows, NULL AS own_rows, coalesce(r.basis <> 'estimate', TRUE) AS is_supplied,
        CASE WHEN a.stated IS NULL THEN 'Its deficit, if any, is not known.' END AS note
    FROM cc6700.against_estimate AS a
    LEFT JOIN reference AS r USING (run_id, trade_date, ba_id)
    INNER JOIN cc6700.daily_input AS i ON i.name = 'BADailyCRRNotionalValue' OR a.expected IS NULL
    WHERE
        coalesce(r.basis = 'estimate', a.is_priced AND books.keeps_holdings(ba_id, trade_date))
        OR a.is_priced AND cc6700.unit_keys(a.crr_id, a.hedge_type) <> all(r.only_for)
)

SELECT
    run_id, trade_date, c.name,
    jsonb_build_object(
        'ba_id', ba_id, 'crr_id', c.crr_id, 'hedge_type', c.hedge_type, 'crr_type', c.crr_type,
        'constraint_id', c.constraint_id, 'contingency_id', c.contingency_id
    ) AS keys,
    s.stated_row, coalesce(c.expected, 0) AS value, c.allowance, c.basis AS source,
    nullif(concat_ws(' ', CASE WHEN c.name = 'BADailyCRRNotionalValue' THEN w.note END, c.note), '') AS note,
    CASE WHEN c.name = 'BADailyCRRNotionalValue' THEN w.suspect END AS suspect, c.is_supplied, c.own_rows
FROM (SELECT k.*, cc6700.unit_keys(k.crr_id, k.hedge_type) AS keys FROM compared AS k) AS c
LEFT JOIN cc6700.suspect AS w USING (run_id, trade_date, ba_id, keys)
LEFT JOIN LATERAL unnest(c.stated_rows) AS s (stated_row) ON TRUE;

CALL books.add_derived_input(
    'crr_constraint_day', 'cc6700.own_daily_input',
    'It takes the BA''s holdings and prices for the notional, and a whole CMRI report or funding inputs for the rest.'
);
