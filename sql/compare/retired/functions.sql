-- What release 0.1.0 compared statements with. It can go only now, when no public view reads it any more.
DO $$
DECLARE
    retired text;
BEGIN
    FOREACH retired IN ARRAY ARRAY(
        SELECT oid::regprocedure::text FROM pg_proc
        WHERE pronamespace = 'compare'::regnamespace AND proname IN (
            'against_basis', 'against_estimate', 'block_sql', 'common', 'cost_sign', 'covered', 'daily_input_gaps',
            'differences', 'edges_needed', 'fill', 'gaps_sql', 'half_unit', 'has_values', 'held_hours', 'incoming_sql',
            'input_coverage', 'judge_inputs', 'judge_outputs', 'known', 'lesser', 'outgoing_sql', 'output_gaps',
            'pairs_sql', 'published', 'quantity_gaps', 'reach', 'reference_basis', 'role', 'rows_sql', 'screen_sql',
            'statement_grain', 'suspects', 'terms_sql', 'unit_of', 'anchor', 'changed_inputs', 'changed_values_sql',
            'line_reach', 'run_pairs', 'stakes', 'step_one', 'step_two', 'step_three'
        )
    ) LOOP
        EXECUTE format('DROP FUNCTION IF EXISTS %s CASCADE', retired);
    END LOOP;
    DROP FUNCTION IF EXISTS compare.why_unchecked(result.run, text);
    DROP FUNCTION IF EXISTS compare.changes(integer, integer, integer), compare.moved_lines(integer, integer),
        compare.changed_settings(integer, integer), compare.changed_records(integer, integer),
        compare.notional_checks(integer, date);
    DROP VIEW IF EXISTS compare.edge, compare.lineage, compare.node, compare.formula, compare.line_source;
    DROP TYPE IF EXISTS compare.gap, compare.coverage;
END
$$;
