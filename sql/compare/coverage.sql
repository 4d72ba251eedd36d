-- What CAISO published for a run, by BA and determinant, and why some of it cannot be checked.

CREATE OR REPLACE FUNCTION compare.has_values(run result.run, name text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    answer boolean;
BEGIN
    EXECUTE (
        SELECT format(
            'SELECT EXISTS (SELECT FROM %s WHERE run_id = $1 AND trade_date = $2 AND %I IS NOT NULL)',
            d.relation, d.column_name
        )
        FROM catalog.determinant AS d WHERE d.name = has_values.name AND d.origin = 'computed'
    ) INTO answer USING run.run_id, run.trade_date;
    RETURN answer;
END
$$;

-- Null for a determinant that we can compute. A BA's charge that we have no inputs for is a difference.
CREATE OR REPLACE FUNCTION compare.why_unchecked(run result.run, determinant text) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN s.charge_code NOT IN (SELECT charge_code FROM result.run_rule WHERE run_id = run.run_id)
            THEN rule.why_unsettled(s.charge_code)
        WHEN run.scope = 'participant' AND NOT d.keys && '{ba_id,contract_id,resource_id,apnode}' AND (
            NOT compare.has_values(run, d.name) OR d.name = 'CAISOMonthlyCRRSurplusClearingAmount'
            OR d.name ~ '^CAISO.*IFMCongestionCharge$' AND NOT EXISTS (
                SELECT FROM result.cc6700_caiso_day WHERE run_id = run.run_id AND has_energy_amount
            )
            OR d.relation = 'result.account_balance_day' AND EXISTS (
                SELECT FROM result.account_balance_day
                WHERE run_id = run.run_id AND auction_share + congestion_charge + crr_settlement + surplus IS NULL
            )
        ) THEN 'A participant cannot recompute a total of the whole market.'
        WHEN compare.has_values(run, d.name) THEN NULL
        WHEN d.keys @> '{ba_id}' AND d.unit = '$' AND d.section LIKE 'CC %' THEN NULL
        WHEN d.keys @> '{ba_id}'
            AND EXISTS (SELECT FROM result.run_step WHERE run_id = run.run_id AND step = s.name)
            AND NOT EXISTS (SELECT FROM result.finding WHERE run_id = run.run_id AND severity IN ('gap', 'missing'))
            THEN NULL
        ELSE 'What it is computed from is not loaded.'
    END
    FROM catalog.determinant AS d
    INNER JOIN catalog.step AS s ON d.relation = s.target
    WHERE d.name = determinant AND d.origin = 'computed'
$$;

-- Published outputs, and inputs that were both supplied and computed. CC 6700's daily inputs are checked apart.
-- `places` is the commonest number of decimals, since a spreadsheet drops trailing zeros.
CREATE OR REPLACE FUNCTION compare.published(run result.run) RETURNS SETOF compare.coverage
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN QUERY
    WITH stated AS (
        SELECT determinant, ba_id, crr_id, constraint_id, value, FALSE AS is_input FROM used.published
        WHERE run_id = run.run_id AND trade_date = run.trade_date
        UNION ALL
        SELECT determinant, ba_id, crr_id, constraint_id, value, FALSE FROM used.published_month
        WHERE run_id = run.run_id AND trade_date = run.trade_date
        UNION ALL
        SELECT v.determinant, v.ba_id, v.crr_id, v.constraint_id, v.value, TRUE
        FROM (
            SELECT d.name FROM engine.run_determinant AS d
            WHERE d.run_id = run.run_id AND d.name !~ '^BADaily(CRR|Source)'
            GROUP BY d.name HAVING CASE WHEN count(*) > 1 THEN compare.has_values(run, d.name) END
            OFFSET 0
        ) AS twice, engine.determinant_rows(run.run_id, twice.name, 'input') AS v
    ),

    counted AS MATERIALIZED (
        SELECT
            determinant::text COLLATE "default" AS name, ba_id, is_input, scale(value) AS places, count(*) AS row_count,
            bool_or(determinant ~ '^BADailyCRR' AND (crr_id = '0' OR constraint_id <> '')) AS is_pooled
        FROM stated
        GROUP BY determinant, ba_id, is_input, scale(value)
    ),

    judged AS MATERIALIZED (
        SELECT name, CASE WHEN NOT is_input THEN compare.why_unchecked(run, name) END AS reason, d.relation
        FROM (SELECT DISTINCT name, is_input FROM counted) AS c
        INNER JOIN catalog.determinant AS d USING (name)
        WHERE d.origin = 'computed'
    )

    SELECT
        run.run_id, ba_id::text, name, c.is_input, sum(c.row_count)::bigint,
        (array_agg(c.places ORDER BY c.row_count DESC, c.places))[1],
        CASE
            WHEN j.relation ~ '^result\.cc6700_crr_(constraint_|type_)?day$' AND b.basis = 'estimate'
                AND ba_id IN (SELECT ba_id FROM counted WHERE is_pooled)
                THEN 'Our estimate has neither constraints nor pooled CRRs. Load the statement''s inputs, or CMRI.'
            WHEN j.relation ~ '^result\.cc6700_(crr_.*|ba_)day$' AND b.basis = 'none'
                THEN 'Our CC 6700 line is left out; a finding says why.'
            ELSE j.reason
        END
    FROM counted AS c
    INNER JOIN judged AS j USING (name)
    LEFT JOIN (SELECT ba_id, basis FROM result.cc6700_ba_basis WHERE run_id = run.run_id) AS b USING (ba_id)
    GROUP BY ba_id, name, c.is_input, j.reason, j.relation, b.basis;
END
$$;
