-- What the public reconciliation views call. They filter the BAs; these run with the owner's rights.
-- A run's rows may be too new for the planner's statistics, so joins are hashed, as they are when settling.

-- The tolerance only hides rows. Roles are judged to the cent, so that many small errors cannot pass for rounding.
CREATE OR REPLACE FUNCTION compare.differences(run_id integer, tolerance numeric) RETURNS SETOF compare.difference
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
DECLARE
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = differences.run_id);
    least_dollars numeric := least(tolerance, 0.01);
    blank jsonb := (SELECT jsonb_object_agg(name, '') FROM catalog.attribute WHERE file_position > 3);
    outputs compare.gap[];
    inputs compare.gap[] := '{}';
BEGIN
    IF (tolerance BETWEEN 0 AND 1e15) IS NOT TRUE THEN
        RAISE EXCEPTION 'The tolerance is a number of dollars, 0 or more, not %', tolerance;
    END IF;
    outputs := ARRAY(SELECT g FROM compare.output_gaps(run, least_dollars) AS g);
    IF EXISTS (
        SELECT FROM result.run_input AS u
        WHERE u.run_id = run.run_id AND u.table_name IN ('crr_constraint_day', 'crr_source_day')
    ) THEN
        inputs := ARRAY(
            SELECT g FROM compare.daily_input_gaps(run.run_id, run.trade_date, least_dollars) AS g
            UNION ALL
            SELECT g FROM compare.quantity_gaps(run.run_id, run.trade_date) AS g
        );
    END IF;
    IF outputs || inputs = '{}' THEN
        RETURN;
    END IF;

    RETURN QUERY
    WITH named AS MATERIALIZED (
        SELECT
            d.name, d.unit, d.relation, compare.cost_sign(d.name) AS cost_sign,
            CASE WHEN d.column_name = 'interest_amount' THEN 6791 ELSE s.charge_code END AS charge_code
        FROM catalog.determinant AS d
        INNER JOIN catalog.step AS s ON d.relation = s.target
    )

    SELECT d.*
    FROM (
        SELECT * FROM compare.judge_outputs(inputs, outputs)
        UNION ALL
        SELECT * FROM compare.judge_inputs(inputs, outputs)
    ) AS g
    INNER JOIN named AS n USING (name)
    LEFT JOIN named AS priced ON g.priced_as = priced.name
    LEFT JOIN input.load AS l USING (load_id)
    LEFT JOIN (SELECT * FROM result.run_statement AS s WHERE s.run_id = run.run_id) AS s
        ON s.ba_id = coalesce(g.keys ->> 'ba_id', '')
    LEFT JOIN (SELECT * FROM result.cc6700_ba_basis AS b WHERE b.run_id = run.run_id AND b.basis = 'estimate') AS b
        ON b.ba_id = g.keys ->> 'ba_id' AND n.relation LIKE 'result.cc6700%day' AND n.unit = '$'
    CROSS JOIN LATERAL (SELECT coalesce(g.published, 0) - coalesce(g.computed, 0)) AS gap (difference)
    CROSS JOIN LATERAL jsonb_populate_record(NULL::compare.difference, blank || g.keys || jsonb_build_object(
        'role', g.role, 'bill_determinant_name', g.name, 'charge_code', n.charge_code, 'unit', n.unit,
        'keys', compare.keys_text(g.keys), 'computed_value', trim_scale(round(g.computed, 12)),
        'published_value', g.published, 'difference', trim_scale(round(gap.difference, 12)),
        'dollars', abs(rule.cents(g.amount)), 'overcharge', priced.cost_sign * rule.cents(g.amount),
        'compared_with', g.compared_with,
        'note', concat_ws(
            ' ',
            CASE WHEN g.published IS NULL THEN 'CAISO has no such row.' END,
            CASE WHEN g.computed IS NULL THEN 'We have no such row.' END,
            g.note, CASE WHEN b.basis IS NOT NULL THEN 'Ours is an estimate, which has no offsets or adjustments.' END
        ),
        'statement_label', coalesce(l.statement_label, s.statement_label), 'load_id', load_id, 'file', l.path,
        'line', g.line
    )) AS d
    WHERE n.unit <> '$' OR abs(gap.difference) > tolerance;
END
$$;

CREATE OR REPLACE FUNCTION compare.covered(run_id integer) RETURNS SETOF compare.coverage
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET join_collapse_limit = 1 SET jit = off
SET work_mem = '128MB' AS $$
DECLARE
    run result.run := (SELECT r FROM result.run AS r WHERE r.run_id = covered.run_id);
BEGIN
    RETURN QUERY SELECT * FROM compare.published(run);
    IF EXISTS (
        SELECT FROM result.run_input AS u
        WHERE u.run_id = run.run_id AND u.table_name IN ('crr_constraint_day', 'crr_source_day')
    ) THEN
        RETURN QUERY SELECT * FROM compare.input_coverage(run.run_id, run.trade_date);
    END IF;
END
$$;
