-- What a run can share with the day's earlier ones. The second book, or the next statement, changes few inputs.
-- Each relation that a step may read has a mark, which is equal in two runs only if its rows are.

-- The marks before any step is stored. An input's is its loads, unless the run has rows of its own in it.
CREATE OR REPLACE FUNCTION engine.first_marks(run result.run) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    loads jsonb := (
        SELECT jsonb_object_agg(table_name, mark)
        FROM (
            SELECT table_name, jsonb_agg(
                to_jsonb(u) - CASE WHEN is_merged THEN '' ELSE 'run_id' END ORDER BY load_id, input_date
            ) AS mark
            FROM result.run_input AS u WHERE run_id = run.run_id GROUP BY table_name
        ) AS t
    );
BEGIN
    RETURN (
        SELECT jsonb_object_agg(relation, mark) FROM (
            SELECT
                'used.' || name,
                concat(loads -> name, CASE WHEN input.takes_listed_type(keys) THEN loads -> 'resource' END)
            FROM catalog.input_table WHERE name <> 'holding'
            UNION ALL
            SELECT unnest('{used.holding,used.auction_award}'::text[]), run.holdings_version::text
            UNION ALL
            SELECT target, '' FROM catalog.step WHERE target NOT IN ('result.line', 'result.finding')
        ) AS marks (relation, mark)
    );
END
$$;

-- Identifies all that decides a step's rows. What has no mark is taken to differ in every run, and so is a close.
CREATE OR REPLACE FUNCTION engine.made_from(run result.run, step catalog.step, marks jsonb) RETURNS uuid
LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
    RETURN substr(encode(sha256(convert_to(ROW(
        step.name, run.code_version, run.scope, run.method, CASE run.period WHEN 'month' THEN run.run_id END,
        ARRAY(SELECT coalesce(marks ->> source, 'run ' || run.run_id) FROM unnest(step.sources) AS source)
    )::text, 'UTF8')), 'hex'), 1, 32);
END
$$;

-- What the day's runs have made, by engine.made_from. Lines and findings are never shared, but the lack of them is.
CREATE OR REPLACE FUNCTION engine.made_before(run result.run) RETURNS jsonb LANGUAGE plpgsql STABLE AS $$
DECLARE
    run_ids integer[] := ARRAY(
        SELECT r.run_id FROM result.run AS r
        WHERE (r.trade_date, r.period, r.code_version) = (run.trade_date, run.period, run.code_version)
    );
BEGIN
    RETURN (
        SELECT jsonb_object_agg(done.made_from, jsonb_build_object('row_count', done.row_count, 'held_by', r.held_by))
        FROM result.run_step AS done
        INNER JOIN catalog.step AS s ON done.step = s.name
        LEFT JOIN result.run_rows AS r ON r.run_id = ANY(run_ids) AND (r.run_id, r.relation) = (done.run_id, s.target)
        WHERE done.run_id = ANY(run_ids) AND (done.row_count = 0 OR r.held_by IS NOT NULL)
    );
END
$$;

-- Stores a step's rows, from those that a relation has for the run, unless they are just what is stored already.
-- They are held against the last two versions only, one for each book. `held_by` is null for lines and findings.
CREATE OR REPLACE FUNCTION engine.store_rows(
    run result.run, step catalog.step, relation text, OUT row_count bigint, OUT held_by integer
) LANGUAGE plpgsql AS $$
DECLARE
    is_shareable boolean := step.target NOT IN ('result.line', 'result.finding');
    target text := CASE WHEN is_shareable THEN storage.table_behind(step.target) ELSE step.target END;
    columns text := (
        SELECT string_agg(quote_ident(name), ', ') FROM catalog.columns_of(step.name) WHERE name <> 'run_id'
    );
    worked text := format(
        'SELECT %s FROM %s WHERE run_id = %s AND trade_date = %L', columns, relation, run.run_id, run.trade_date
    );
    store text := format('INSERT INTO %s (run_id, %s) SELECT %s, * FROM ', target, columns, run.run_id);
    digest text := format(
        'SELECT sum(engine.row_digest(r)) FROM (SELECT ROW(%s)::text FROM %%s OFFSET 0) AS r (r)', columns
    );
    versions result.run_rows[] := ARRAY(
        SELECT DISTINCT ON (r.held_by) r FROM result.run_rows AS r
        WHERE (r.relation, r.trade_date) = (step.target, run.trade_date) AND (
            -- Other SQL may have filled a column that this view lacks.
            (SELECT code_version FROM result.run WHERE run_id = r.held_by) = run.code_version
            OR (SELECT count(*) FROM catalog.columns_of(target)) = (SELECT count(*) FROM catalog.columns_of(step.name))
        )
        ORDER BY r.held_by DESC LIMIT 2
    );
BEGIN
    IF versions = '{}' THEN
        EXECUTE store || format('(%s) AS worked', worked);
        GET DIAGNOSTICS row_count = row_count;
    ELSE
        EXECUTE format($query$
            WITH worked AS MATERIALIZED (%s),

            same AS MATERIALIZED (
                SELECT v.held_by FROM unnest($1) AS v
                WHERE CASE WHEN v.row_count = (SELECT count(*) FROM worked) THEN (%s) = (%s) END LIMIT 1
            ),

            stored AS (%s worked WHERE NOT EXISTS (SELECT FROM same))

            SELECT count(*), (SELECT held_by FROM same) FROM worked
            $query$, worked, format(digest, 'worked'),
            format(digest, format('%s WHERE trade_date = %L AND run_id = v.held_by', target, run.trade_date)), store
        ) INTO row_count, held_by USING versions;
    END IF;
    held_by := CASE WHEN is_shareable AND row_count > 0 THEN coalesce(held_by, run.run_id) END;
END
$$;
