-- What `config same-ba` runs.
CREATE OR REPLACE FUNCTION settlement.set_same_ba(other_id text, main_id text) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET jit = off SET work_mem = '256MB' AS $$
DECLARE
    known jsonb;
    fault text;
BEGIN
    PERFORM meta.hold_code(), pg_advisory_xact_lock(hashtext('caiso_settle.load'));
    SELECT coalesce(same_ba, '{}') INTO known FROM state.setting FOR UPDATE;
    IF coalesce(trim(other_id), '') IN ('', main_id) OR trim(main_id) = '' THEN
        RAISE EXCEPTION 'Give two different IDs: the other one, and then the one to show.';
    ELSIF main_id IS NULL AND NOT known ? other_id THEN
        RAISE EXCEPTION '% has not been made the same as another BA.', other_id;
    ELSIF main_id IS NULL THEN
        known := known - other_id;
    ELSE
        known := CASE WHEN known ->> main_id = other_id THEN known - main_id ELSE known END;
        main_id := dim.main_ba(main_id, known);
        SELECT jsonb_object_agg(key, CASE WHEN value = other_id THEN main_id ELSE value END) INTO known
        FROM jsonb_each_text(known || jsonb_build_object(other_id, main_id));
    END IF;
    UPDATE state.setting SET same_ba = nullif(known, '{}');

    WITH affected AS MATERIALIZED (
        SELECT load_id, s.table_name, l.statement_label, count(DISTINCT s.ba_id) > 1 AS has_both
        FROM input.slice AS s
        INNER JOIN loading.live_load AS l USING (load_id)
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name
        WHERE dim.main_ba(s.ba_id, known) = main_id
        GROUP BY load_id, s.table_name, l.statement_label
    )

    SELECT format(
        'load %s gives the same CRR or value under both. Unload it, say this again, and load it with --again', load_id
    )
    INTO fault
    FROM affected WHERE CASE WHEN has_both THEN loading.repeats_under_two_ids(load_id, table_name) END
    UNION ALL
    SELECT why
    FROM (SELECT DISTINCT load_id FROM affected WHERE statement_label IS NOT NULL) AS l,
        loading.why_unordered(load_id) AS why
    WHERE why IS NOT NULL
    LIMIT 1;
    IF fault IS NOT NULL THEN
        RAISE EXCEPTION '% and % were not made one BA: %.', other_id, main_id, fault;
    END IF;
    PERFORM input.resolve_holdings();
    CALL access.record(format('same-ba %s: %s', other_id, coalesce(main_id, 'forgotten')), NULL);
END
$$;

REVOKE ALL ON FUNCTION settlement.set_same_ba FROM public;
COMMENT ON FUNCTION settlement.set_same_ba IS
'Says that other_id and main_id are one BA, which is shown as main_id. A null main_id takes that back.';
