-- Two runs of one day or month: the lines that moved, each followed by the changed inputs that it rests on.

CREATE OR REPLACE FUNCTION compare.moved_lines(earlier integer, later integer)
RETURNS TABLE (ba_id text, charge_code integer, was numeric, now numeric, note text) LANGUAGE sql STABLE AS $$
    SELECT
        ba_id, charge_code, coalesce(e.amount, 0.00), coalesce(l.amount, 0.00),
        concat_ws(
            ' ',
            CASE WHEN e.basis <> l.basis THEN format('The basis went from %s to %s.', e.basis, l.basis) END,
            CASE WHEN coalesce(e.held_amount, 0) <> coalesce(l.held_amount, 0)
                THEN format('Held: %s, then %s.', coalesce(e.held_amount, 0.00), coalesce(l.held_amount, 0.00)) END
        )
    FROM (SELECT * FROM result.line WHERE run_id = earlier) AS e
    FULL JOIN (SELECT * FROM result.line WHERE run_id = later) AS l USING (ba_id, charge_code)
    WHERE (coalesce(e.amount, 0), coalesce(e.held_amount, 0)) <> (coalesce(l.amount, 0), coalesce(l.held_amount, 0))
$$;

-- The two runs, and for month closes the two runs of each day.
CREATE OR REPLACE FUNCTION compare.run_pairs(earlier integer, later integer)
RETURNS TABLE (day date, earlier_run integer, later_run integer) LANGUAGE sql STABLE AS $$
    SELECT NULL::date, earlier, later
    UNION ALL
    SELECT day_date, min(day_run_id) FILTER (WHERE run_id = earlier), min(day_run_id) FILTER (WHERE run_id = later)
    FROM result.run_day WHERE run_id IN (earlier, later) GROUP BY day_date
$$;

CREATE OR REPLACE FUNCTION compare.changed_settings(earlier integer, later integer)
RETURNS TABLE (name text, note text) LANGUAGE sql STABLE AS $$
    SELECT DISTINCT s.name, format('From %s to %s.', s.was, s.now)
    FROM compare.run_pairs(earlier, later) AS p
    INNER JOIN result.run AS e ON p.earlier_run = e.run_id
    INNER JOIN result.run AS l ON p.later_run = l.run_id
    CROSS JOIN LATERAL (
        VALUES
        ('scope', e.scope, l.scope), ('method', e.method, l.method),
        ('code version', left(e.code_version, 12), left(l.code_version, 12))
    ) AS s (name, was, now)
    WHERE s.was <> s.now
    UNION ALL
    SELECT 'days', format(
        'Only the %s close has %s.', CASE WHEN earlier_run IS NULL THEN 'later' ELSE 'earlier' END,
        dim.list(array_agg(day), 5)
    )
    FROM compare.run_pairs(earlier, later)
    WHERE earlier_run + later_run IS NULL
    GROUP BY earlier_run IS NULL
$$;

-- Which changed inputs can have moved each line: `anchor` is null where any row of the table can. That is so in the
-- whole market's funds and balancing account, where every BA's inputs move every other's share.
CREATE OR REPLACE FUNCTION compare.line_reach(earlier integer, later integer)
RETURNS TABLE (ba_id text, charge_code integer, table_name text, anchor text) LANGUAGE sql STABLE AS $$
    WITH run AS MATERIALIZED (
        SELECT array_agg(r.run_id) AS ids, bool_or(r.scope = 'market') AS is_market
        FROM compare.run_pairs(earlier, later) AS p, unnest(ARRAY[p.earlier_run, p.later_run]) AS one (run_id)
        INNER JOIN result.run AS r USING (run_id)
    ),

    used_basis AS MATERIALIZED (
        SELECT DISTINCT ba_id, basis FROM result.cc6700_ba_basis WHERE run_id = ANY((SELECT ids FROM run)::integer[])
    ),

    source AS MATERIALIZED (
        SELECT DISTINCT
            m.ba_id, m.charge_code, s.table_name, is_shared OR run.is_market AND s.basis = 'funding' AS is_open
        FROM compare.moved_lines(earlier, later) AS m
        CROSS JOIN run
        CROSS JOIN LATERAL (SELECT run.is_market AND m.charge_code IN (6790, 6706, 6791)) AS line (is_shared)
        INNER JOIN compare.line_source AS s USING (charge_code)
        WHERE
            s.basis = 'none' OR is_shared AND (s.basis = 'funding' OR s.basis IN (SELECT basis FROM used_basis))
            OR m.charge_code IN (6700, 6701) AND (m.ba_id, s.basis) IN (SELECT ba_id, basis FROM used_basis)
    )

    SELECT ba_id, charge_code, table_name, CASE WHEN NOT is_open THEN own.anchor END
    FROM source, unnest(ARRAY['', 'ba ' || ba_id]) AS own (anchor)
    UNION
    SELECT ba_id, charge_code, s.table_name, k.anchor
    FROM source AS s
    INNER JOIN compare.stakes((SELECT ids FROM run)) AS k USING (ba_id, charge_code)
    WHERE NOT s.is_open
$$;

-- Each line lists at most `most` inputs, its BA's own and the largest first. So do the inputs that moved no line.
CREATE OR REPLACE FUNCTION compare.changes(earlier integer, later integer, most integer) RETURNS SETOF compare.change
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET plan_cache_mode = force_custom_plan
SET enable_nestloop = off SET enable_mergejoin = off SET jit = off SET work_mem = '128MB' AS $$
BEGIN
    IF (
        SELECT count(*) < 2 OR count(DISTINCT (trade_date, period)) > 1 FROM result.run WHERE run_id IN (earlier, later)
    ) THEN
        RAISE EXCEPTION 'Runs % and % are not two runs of one day, or two closes of one month', earlier, later;
    END IF;
    PERFORM engine.require_whole(earlier), engine.require_whole(later);

    RETURN QUERY
    WITH changed AS MATERIALIZED (
        SELECT * FROM (
            SELECT
                c.*, p.day, k.anchor, k.size, row_number() OVER () AS id, count(*) OVER same AS group_count,
                row_number() OVER (same ORDER BY k.size DESC, c.name, p.day, c.keys::text) AS turn, k.can_move
            FROM compare.run_pairs(earlier, later) AS p
            INNER JOIN result.run AS e ON p.earlier_run = e.run_id
            INNER JOIN result.run AS l ON p.later_run = l.run_id
            CROSS JOIN LATERAL compare.changed_inputs(e, l) AS c
            CROSS JOIN LATERAL (
                SELECT
                    compare.anchor(c.table_name, c.keys),
                    abs(coalesce(c.later_value, 0) - coalesce(c.earlier_value, 0)),
                    c.table_name !~ '^(da|fmm|rtd)_price' OR c.name ~ 'MCC$'
            ) AS k (anchor, size, can_move)
            WINDOW same AS (PARTITION BY c.table_name, k.anchor, k.can_move)
        ) AS ranked
        WHERE turn <= greatest(most, 1)
    ),

    reach AS MATERIALIZED (
        SELECT * FROM compare.line_reach(earlier, later)
    ),

    reaching AS MATERIALIZED (
        SELECT r.ba_id, r.charge_code, c.id FROM reach AS r INNER JOIN changed AS c USING (table_name, anchor)
        WHERE c.can_move
        UNION
        SELECT r.ba_id, r.charge_code, c.id FROM reach AS r INNER JOIN changed AS c USING (table_name)
        WHERE c.can_move AND r.anchor IS NULL
    ),

    listed AS MATERIALIZED (
        SELECT
            c.*, coalesce(r.ba_id, c.keys ->> 'ba_id', '')::text COLLATE "default" AS ba_id, r.charge_code,
            sum(c.group_count) FILTER (WHERE c.turn = 1) OVER line AS input_count,
            row_number() OVER (
                line ORDER BY c.keys ->> 'ba_id' = r.ba_id DESC NULLS LAST, c.size DESC, c.name, c.day, c.keys::text
            ) AS place
        FROM changed AS c
        LEFT JOIN reaching AS r USING (id)
        WINDOW line AS (PARTITION BY coalesce(r.ba_id, c.keys ->> 'ba_id', ''), r.charge_code)
    )

    SELECT
        '', NULL::integer, 'setting', s.name, '', NULL::numeric, NULL::numeric, NULL::numeric, s.note, NULL::text,
        NULL::integer, NULL::text, NULL::integer, '', 0::bigint
    FROM compare.changed_settings(earlier, later) AS s
    UNION ALL
    SELECT
        m.ba_id, m.charge_code, 'line', c.name, '', m.was, m.now, m.now - m.was, m.note, NULL, NULL, NULL, NULL, '', 0
    FROM compare.moved_lines(earlier, later) AS m
    INNER JOIN rule.charge_code AS c USING (charge_code)
    UNION ALL
    SELECT
        i.ba_id, i.charge_code, CASE WHEN i.table_name IN ('holding', 'auction_award') THEN 'holding' ELSE 'input' END,
        i.name, compare.keys_text(i.keys || jsonb_build_object('trade_date', i.day)), i.earlier_value, i.later_value,
        coalesce(i.later_value - i.earlier_value, i.later_value, -i.earlier_value),
        concat_ws(' ', i.note, CASE WHEN i.charge_code IS NULL THEN 'It moved no line.' END),
        e.path, i.earlier_line, l.path, i.later_line,
        CASE WHEN i.keys ->> 'ba_id' <> '' OR i.anchor !~ '^(contract|resource)' THEN
            coalesce(i.keys ->> 'ba_id', '')
        END,
        i.place
    FROM listed AS i
    LEFT JOIN input.load AS e ON i.earlier_load_id = e.load_id
    LEFT JOIN input.load AS l ON i.later_load_id = l.load_id
    WHERE i.place <= most
    UNION ALL
    SELECT
        i.ba_id, i.charge_code, 'more', '', '', NULL, NULL, NULL, format('And %s more.', i.input_count - most), NULL,
        NULL, NULL, NULL, '', most + 1::bigint
    FROM listed AS i
    WHERE i.place = 1 AND i.input_count > most;
END
$$;
