-- Two runs of one day or month: the lines that moved, each followed by causes that add up to its change.

-- The load parts of the statements that a run was settled on.
CREATE OR REPLACE FUNCTION compare.stated_parts(run result.run) RETURNS books.load_part[] LANGUAGE sql STABLE AS $$
    WITH used AS (
        SELECT
            u.load_id, u.table_name, u.input_date, u.ba_ids, u.same_ba, l.statement_label, l.published_date,
            l.statement_label IS NOT NULL OR bool_or(t.is_output) OVER (PARTITION BY u.load_id) AS is_stated
        FROM result.run_input AS u
        INNER JOIN input.load AS l USING (load_id)
        INNER JOIN books.input_table AS t ON u.table_name = t.name
        WHERE u.run_id = run.run_id
    )

    SELECT ARRAY(
        SELECT DISTINCT (
            load_id, table_name, main_ba, u.input_date, u.statement_label, u.published_date, FALSE, TRUE, TRUE
        )::books.load_part
        FROM used AS u
        INNER JOIN input.slice AS s USING (load_id, table_name), dim.main_ba(s.ba_id, u.same_ba) AS main_ba
        WHERE u.is_stated AND s.first_date = u.input_date AND coalesce(main_ba = ANY(u.ba_ids), TRUE)
    )
$$;

-- A run's lines, beside what its statements billed. A run from before comparisons were stored has that worked out.
CREATE OR REPLACE FUNCTION compare.lines_of(run result.run)
RETURNS TABLE (ba_id text, charge_code integer, amount numeric, held numeric, basis text, billed numeric)
LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
DECLARE
    compared integer := compare.comparison_of(run);
    parts books.load_part [] := CASE WHEN compared IS NULL THEN compare.stated_parts(run) ELSE '{}' END;
BEGIN
    RETURN QUERY
    SELECT ba_id::text COLLATE "default", charge_code, l.amount, l.held_amount, l.basis, b.billed
    FROM (SELECT * FROM result.line WHERE run_id = run.run_id AND trade_date = run.trade_date) AS l
    FULL JOIN (
        SELECT ba_id, charge_code, billed FROM result.compared_line WHERE comparison_id = compared
        UNION ALL
        SELECT ba_id, charge_code, billed
        FROM books.billed(parts, books.published(parts), run.trade_date, run.period)
        WHERE parts <> '{}'
    ) AS b USING (ba_id, charge_code);
END
$$;

CREATE OR REPLACE FUNCTION compare.comparison_of(run result.run) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT max(comparison_id) FROM result.comparison
    WHERE trade_date = run.trade_date AND period = run.period AND run_id = run.run_id
$$;

-- The rows of kind `line`. What is to be explained is the bill, where one statement follows another; else our amount.
CREATE OR REPLACE FUNCTION compare.moved_lines(earlier result.run, later result.run)
RETURNS TABLE (line compare.change, new_basis text, new_held text) LANGUAGE sql STABLE AS $$
    SELECT
        (
            ba_id, charge_code, 'line', c.name, '', was, now, now - was, concat_ws(' ', new_basis, new_held),
            NULL, NULL, NULL, NULL, '', 0,
            CASE WHEN is_billed THEN l.billed - e.billed ELSE now - was END,
            CASE WHEN is_billed THEN 'billed' ELSE later.book END, e.billed, l.billed, earlier_label, later_label
        )::compare.change,
        new_basis, new_held
    FROM compare.lines_of(earlier) AS e
    FULL JOIN compare.lines_of(later) AS l USING (ba_id, charge_code)
    INNER JOIN rule.charge_code AS c USING (charge_code)
    LEFT JOIN (
        SELECT
            ba_id::text COLLATE "default" AS ba_id,
            min(statement_label) FILTER (WHERE run_id = earlier.run_id) AS earlier_label,
            min(statement_label) FILTER (WHERE run_id = later.run_id) AS later_label
        FROM result.run_statement WHERE run_id IN (earlier.run_id, later.run_id) GROUP BY 1
    ) AS s USING (ba_id)
    CROSS JOIN LATERAL (
        SELECT
            coalesce(e.amount, 0.00), coalesce(l.amount, 0.00),
            e.billed + l.billed IS NOT NULL AND (e.billed, earlier_label) IS DISTINCT FROM (l.billed, later_label),
            CASE WHEN e.basis <> l.basis THEN format('The basis went from %s to %s.', e.basis, l.basis) END,
            CASE WHEN coalesce(e.held, 0) <> coalesce(l.held, 0)
                THEN format('Held: %s, then %s.', coalesce(e.held, 0.00), coalesce(l.held, 0.00)) END
    ) AS v (was, now, is_billed, new_basis, new_held)
    WHERE was <> now OR new_held IS NOT NULL OR e.billed <> l.billed
        OR (e.billed IS NULL) <> (l.billed IS NULL) AND coalesce(e.billed, l.billed) NOT IN (was, 0)
$$;

-- The outputs in which a statement departs from its own inputs, as each one's comparison priced them.
CREATE OR REPLACE FUNCTION compare.changed_outputs(earlier result.run, later result.run)
RETURNS SETOF compare.priced_change LANGUAGE plpgsql STABLE AS $$
DECLARE
    was integer := compare.comparison_of(earlier);
    now integer := compare.comparison_of(later);
BEGIN
    RETURN QUERY
    WITH changed AS MATERIALIZED (
        SELECT
            ba_id, charge_code, name, keys,
            sum(CASE comparison_id WHEN now THEN overcharge ELSE -overcharge END) AS amount,
            CASE
                WHEN bool_and(comparison_id = was) THEN 'It did not follow from the statement''s inputs, and now does.'
                ELSE 'It does not follow from the statement''s inputs; see `reconcile`.'
            END AS note
        FROM result.difference
        WHERE comparison_id IN (was, now) AND was + now IS NOT NULL AND compared_with = 'formula' AND overcharge <> 0
        GROUP BY ba_id, charge_code, name, keys
    ),

    published AS (
        SELECT run.run_id = later.run_id AS is_later, v.*
        FROM unnest(ARRAY[earlier, later]) AS run, unnest(books.published(compare.stated_parts(run))) AS v
        WHERE EXISTS (SELECT FROM changed WHERE amount <> 0)
    )

    SELECT
        (
            'output', name, c.keys, sum(p.value) FILTER (WHERE NOT is_later), sum(p.value) FILTER (WHERE is_later),
            c.note, min(p.load_id) FILTER (WHERE NOT is_later), min(p.line) FILTER (WHERE NOT is_later),
            min(p.load_id) FILTER (WHERE is_later), min(p.line) FILTER (WHERE is_later)
        )::compare.input_change,
        c.ba_id::text COLLATE "default", c.charge_code, c.amount
    FROM changed AS c
    LEFT JOIN (SELECT name AS of_name, keys, value, load_id, line, is_later FROM published) AS p
        ON c.name = p.of_name AND c.keys @> p.keys
    WHERE c.amount <> 0
    GROUP BY c.ba_id, c.charge_code, name, c.keys, c.note, c.amount;
END
$$;

CREATE OR REPLACE FUNCTION compare.changed_settings(earlier result.run, later result.run)
RETURNS TABLE (name text, note text) LANGUAGE sql STABLE AS $$
    SELECT name, format('From %s to %s.', was, now)
    FROM (
        VALUES
        ('scope', earlier.scope, later.scope), ('method', earlier.method, later.method),
        ('book', earlier.book, later.book),
        ('code version', left(earlier.code_version, 12), left(later.code_version, 12))
        UNION ALL
        SELECT format('CC %s rule version', charge_code), e.version, l.version
        FROM result.run_rule AS e INNER JOIN result.run_rule AS l USING (charge_code)
        WHERE e.run_id = earlier.run_id AND l.run_id = later.run_id
    ) AS s (name, was, now)
    WHERE was <> now
$$;

-- The rows that close a line, given what its inputs and its outputs came to, unrounded, and all of them in cents.
CREATE OR REPLACE FUNCTION compare.closing_rows(
    line compare.change, new_basis text, settings text, inputs numeric, outputs numeric, listed numeric
) RETURNS TABLE (
    kind text, name text, earlier_value numeric, later_value numeric, note text, dollars numeric, turn integer
) LANGUAGE sql IMMUTABLE AS $$
    WITH closing (kind, name, earlier_value, later_value, note, dollars, turn) AS (
        SELECT
            CASE WHEN new_basis IS NULL THEN 'remainder' ELSE 'basis' END,
            CASE WHEN new_basis IS NULL THEN 'unexplained' ELSE 'basis' END, NULL::numeric, NULL::numeric,
            coalesce(new_basis, concat('No changed input accounts for this.', ' Also changed: ' || settings || '.')),
            rule.cents(line.change - inputs), 1
        WHERE abs(line.change - inputs) > 0.02 OR new_basis IS NOT NULL
        UNION ALL
        SELECT
            'output', 'billed less recomputed', line.earlier_billed - line.earlier_value,
            line.later_billed - line.later_value, 'How far the bill is from our rules on its inputs; see `reconcile`.',
            line.dollars - line.change - outputs, 2
        WHERE abs(line.dollars - line.change - outputs) > 0.02
    )

    SELECT * FROM closing
    UNION ALL
    SELECT 'remainder', 'rounding', NULL, NULL, '', line.dollars - listed - coalesce(sum(dollars), 0), 3
    FROM closing HAVING line.dollars - listed <> coalesce(sum(dollars), 0)
$$;

-- A file is not named to a login if the only BAs in it are others.
CREATE OR REPLACE FUNCTION compare.may_name(load integer, ba_ids text[]) RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT ba_ids IS NULL
        OR (SELECT bool_or(ba_id = ANY(ba_ids)) FROM input.slice WHERE load_id = load AND ba_id <> '') IS NOT FALSE
$$;

-- Each line lists its `most` largest causes, and sums the rest with those that a viewer of `ba_ids` may not see.
-- The inputs that moved no line are listed likewise.
CREATE OR REPLACE FUNCTION compare.changes(earlier_run integer, later_run integer, most integer, ba_ids text[])
RETURNS SETOF compare.change LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp
SET enable_nestloop = off SET enable_mergejoin = off SET enable_sort = off SET enable_bitmapscan = off
SET join_collapse_limit = 1 SET jit = off SET work_mem = '128MB' SET datestyle = 'ISO' AS $$
DECLARE
    earlier result.run := (SELECT r FROM result.run AS r WHERE r.run_id = earlier_run);
    later result.run := (SELECT r FROM result.run AS r WHERE r.run_id = later_run);
    owners jsonb := engine.owners(later.trade_date, ba_ids);
    rebased text[] := ARRAY(
        SELECT ba_id FROM result.line WHERE run_id IN (earlier_run, later_run) AND trade_date = later.trade_date
        GROUP BY ba_id, charge_code HAVING min(basis) <> max(basis)
    );
    settings text := (
        SELECT nullif(concat_ws(', ', string_agg(name, ', '), CASE WHEN rebased <> '{}' THEN 'a line''s basis' END), '')
        FROM compare.changed_settings(earlier, later)
    );
BEGIN
    IF earlier_run = later_run OR ((earlier.trade_date, earlier.period) = (later.trade_date, later.period)) IS NOT TRUE
    THEN
        RAISE EXCEPTION 'Runs % and % are not two runs of one day, or two closes of one month', earlier_run, later_run;
    END IF;
    PERFORM engine.require_whole(earlier_run), engine.require_whole(later_run);

    RETURN QUERY
    WITH moved AS MATERIALIZED (
        SELECT (line).ba_id, (line).charge_code, line, new_basis, new_held FROM compare.moved_lines(earlier, later)
    ),

    priced AS MATERIALIZED (
        SELECT p.cause, m.ba_id, m.charge_code, p.amount
        FROM compare.priced_changes(earlier, later, rebased, EXISTS (SELECT FROM moved)) AS p
        LEFT JOIN moved AS m USING (ba_id, charge_code)
        UNION ALL
        SELECT p.cause, ba_id, charge_code, p.amount
        FROM compare.changed_outputs(earlier, later) AS p INNER JOIN moved AS m USING (ba_id, charge_code)
        WHERE (m.line).book = 'billed'
    ),

    -- An input goes under each line that it moved by a cent, or else once, under none.
    placed AS (
        SELECT cause, ba_id, charge_code, rule.cents(amount) AS dollars FROM priced
        WHERE ba_id IS NOT NULL AND abs(amount) >= 0.005
        UNION ALL
        SELECT cause, coalesce((cause).keys ->> 'ba_id', ''), NULL, NULL FROM priced
        GROUP BY cause HAVING bool_or(ba_id IS NOT NULL AND abs(amount) >= 0.005) IS NOT TRUE
    ),

    ranked AS MATERIALIZED (
        SELECT (cause).*, ba_id, charge_code, dollars, input_ba_id, is_seen, row_number() OVER (
            PARTITION BY ba_id, charge_code
            ORDER BY
                NOT is_seen, abs(dollars) DESC,
                abs(coalesce((cause).later_value, 0) - coalesce((cause).earlier_value, 0)) DESC,
                (cause).name, (cause).keys
        ) AS place
        FROM placed,
            -- A resource or contract that names no BA is still somebody's.
            coalesce((cause).keys ->> 'ba_id', CASE WHEN NOT (cause).keys ?| '{resource_id,contract_id}' THEN '' END)
                AS input_ba_id,
            access.allows(
                access.whose(input_ba_id, (cause).keys ->> 'resource_id', (cause).keys ->> 'contract_id', owners),
                ba_ids
            ) AS is_seen
    ),

    idle AS (
        SELECT concat('It moved no line', ', unless by way of ' || nullif(concat_ws(
            ' or ', min('the change of basis') FILTER (WHERE new_basis IS NOT NULL),
            min('what is held') FILTER (WHERE new_held IS NOT NULL)
        ), ''), '.') FROM moved
    ),

    under AS (
        SELECT
            i.ba_id, i.charge_code,
            CASE i.table_name
                WHEN 'holding' THEN 'holding' WHEN 'auction_award' THEN 'holding' WHEN 'run_day' THEN 'day'
                WHEN 'output' THEN 'output' ELSE 'input'
            END AS kind,
            i.name, compare.keys_text(i.keys || jsonb_build_object('trade_date', i.keys -> 'day_date')) AS keys,
            i.earlier_value, i.later_value,
            concat_ws(' ', i.note, CASE WHEN i.charge_code IS NULL THEN (SELECT * FROM idle) END) AS note,
            i.earlier_load_id, i.earlier_line, i.later_load_id, i.later_line, i.input_ba_id, i.place, i.dollars
        FROM ranked AS i WHERE i.place <= most AND i.is_seen
        UNION ALL
        SELECT
            ba_id, charge_code, 'more', '', '', NULL, NULL, format('And %s more.', count(*)), NULL, NULL, NULL, NULL,
            '', most + 1::bigint, sum(dollars)
        FROM ranked WHERE CASE WHEN is_seen THEN place > most ELSE charge_code IS NOT NULL END
        GROUP BY ba_id, charge_code
        UNION ALL
        SELECT
            ba_id, charge_code, c.kind, c.name, '', c.earlier_value, c.later_value, c.note, NULL, NULL, NULL, NULL, '',
            most + 1::bigint + c.turn, c.dollars
        FROM moved AS m
        LEFT JOIN (
            SELECT
                ba_id, charge_code, sum(amount) FILTER (WHERE (cause).table_name <> 'output') AS inputs,
                sum(amount) FILTER (WHERE (cause).table_name = 'output') AS outputs, sum(rule.cents(amount)) AS listed
            FROM priced GROUP BY ba_id, charge_code
        ) AS p USING (ba_id, charge_code)
        CROSS JOIN LATERAL compare.closing_rows(
            m.line, m.new_basis, settings, coalesce(p.inputs, 0), coalesce(p.outputs, 0), coalesce(p.listed, 0)
        ) AS c
    )

    SELECT (line).* FROM moved WHERE access.allows(ba_id, ba_ids)
    UNION ALL
    SELECT
        u.ba_id, u.charge_code, u.kind, u.name, u.keys, dim.fit(u.earlier_value), dim.fit(u.later_value),
        dim.fit(coalesce(u.later_value - u.earlier_value, u.later_value, -u.earlier_value)), u.note,
        e.path, CASE WHEN e.path IS NOT NULL THEN u.earlier_line END, l.path,
        CASE WHEN l.path IS NOT NULL THEN u.later_line END, u.input_ba_id, u.place, u.dollars, NULL, NULL, NULL, NULL,
        NULL
    FROM under AS u
    LEFT JOIN input.load AS e ON u.earlier_load_id = e.load_id AND compare.may_name(e.load_id, ba_ids)
    LEFT JOIN input.load AS l ON u.later_load_id = l.load_id AND compare.may_name(l.load_id, ba_ids)
    WHERE access.allows(u.ba_id, ba_ids)
    UNION ALL
    SELECT
        '', NULL, 'setting', s.name, '', NULL, NULL, NULL, s.note, NULL, NULL, NULL, NULL, '', 0, NULL, NULL, NULL,
        NULL, NULL, NULL
    FROM compare.changed_settings(earlier, later) AS s;
END
$$;
