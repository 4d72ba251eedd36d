-- The statement's CRRs and megawatts against the holdings.

-- The attributes that tell an option, or a holder's obligations, from its other units.
CREATE OR REPLACE FUNCTION cc6700.unit_keys(crr_id text, hedge_type text) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE hedge_type WHEN 'OPT' THEN jsonb_set('{"hedge_type": "OPT"}', '{crr_id}', to_jsonb(crr_id))
        ELSE '{"hedge_type": "OBL"}' END
$$;

-- Each unit that is held in some hour, and whether it has all its prices.
CREATE OR REPLACE VIEW cc6700.held_unit AS
SELECT
    run_id, trade_date, ba_id, cc6700.unit_keys(min(crr_id), hedge_type) AS keys, bool_and(is_priced) AS is_priced,
    sum(value) AS value, sum(price_rounding + 0.005 * hours) AS allowance
FROM cc6700.held_day
GROUP BY run_id, trade_date, ba_id, hedge_type, CASE WHEN hedge_type = 'OPT' THEN crr_id END;

-- The CRRs whose megawatts on the statement are neither those held nor those netted.
CREATE OR REPLACE VIEW cc6700.other_mw AS
WITH term AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, time_of_use, ba_daily_source_financial_node_crr_qty AS stated,
        NULL::numeric AS held, NULL::numeric AS netted
    FROM used.crr_source_day
    UNION ALL
    SELECT run_id, trade_date, ba_id, crr_id, hedge_type, time_of_use, NULL AS stated, mw AS held, NULL AS netted
    FROM used.holding
    UNION ALL
    SELECT run_id, trade_date, ba_id, crr_id, hedge_type, time_of_use, NULL AS stated, NULL AS held, mw AS netted
    FROM result.cc6700_netted_crr
),

summed AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, max(hedge_type) AS hedge_type, sum(stated) AS stated, sum(held) AS held,
        sum(netted) AS netted,
        bool_or(bool_or(stated IS NOT NULL AND crr_id NOT IN ('', '0'))) OVER (PARTITION BY run_id, trade_date, ba_id)
            AS is_listed
    FROM term
    INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id FROM used.crr_source_day) AS stating
        USING (run_id, trade_date, ba_id)
    INNER JOIN (SELECT DISTINCT run_id, trade_date, time_of_use FROM result.rule_hour) AS due
        USING (run_id, trade_date, time_of_use)
    GROUP BY run_id, trade_date, ba_id, crr_id
)

SELECT
    run_id, trade_date, ba_id, crr_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, held IS NOT NULL AS is_held,
    format(
        'The statement has CRR %s at %s MW, and we hold %s MW.', crr_id, trim_scale(coalesce(stated, 0)),
        trim_scale(coalesce(netted, 0))
    ) AS sentence
FROM summed
WHERE
    is_listed AND abs(coalesce(stated, 0) - coalesce(netted, 0)) > 0.005
    AND abs(coalesce(stated, 0) - coalesce(held, 0)) > 0.005;

-- The CRRs that the statement or CMRI has and the holdings lack, for a BA that keeps its holdings here.
CREATE OR REPLACE VIEW cc6700.not_held AS
WITH held AS (
    SELECT run_id, trade_date, ba_id, crr_id FROM used.holding
    UNION ALL
    SELECT run_id, trade_date, ba_id, pool.crr_id
    FROM (SELECT DISTINCT run_id, trade_date, ba_id FROM used.holding WHERE hedge_type = 'OBL') AS h
    CROSS JOIN (VALUES ('0'::dim.crr_id), ('')) AS pool (crr_id)
),

-- CMRI's details are long, and are read only if they name such a CRR.
only_in_cmri AS (
    SELECT run_id, trade_date, ba_id, crr_id FROM result.cc6700_cmri_crr
    EXCEPT
    SELECT run_id, trade_date, ba_id, crr_id FROM held
),

named AS (
    SELECT run_id, trade_date, ba_id, crr_id, hedge_type, bool_or(is_in_cmri) AS is_in_cmri
    FROM (
        SELECT run_id, trade_date, ba_id, crr_id, hedge_type, FALSE AS is_in_cmri FROM used.crr_constraint_day
        UNION ALL
        SELECT run_id, trade_date, ba_id, crr_id, d.hedge_type, TRUE AS is_in_cmri
        FROM only_in_cmri INNER JOIN used.cmri_detail AS d USING (run_id, trade_date, ba_id, crr_id)
        UNION ALL
        SELECT run_id, trade_date, ba_id, crr_id, keys ->> 'hedge_type' AS hedge_type, FALSE AS is_in_cmri
        FROM cc6700.other_mw
    ) AS each_row
    GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type
)

SELECT
    run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type) AS keys, bool_and(is_in_cmri) AS is_in_cmri,
    coalesce('CRR ' || dim.list(array_agg(crr_id) FILTER (WHERE crr_id NOT IN ('', '0')), 10), 'obligations') AS crrs
FROM named AS n
WHERE
    NOT EXISTS (
        SELECT 1 FROM held AS h
        WHERE h.run_id = n.run_id AND h.trade_date = n.trade_date AND h.ba_id = n.ba_id AND h.crr_id = n.crr_id
    )
GROUP BY run_id, trade_date, ba_id, cc6700.unit_keys(crr_id, hedge_type)
HAVING books.keeps_holdings(min(ba_id), trade_date);  -- without min(), the planner asks for every row of CMRI
