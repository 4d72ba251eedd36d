-- Stage 3, price: how far each difference moves each line. `reconcile` and `diff` both come here.

-- The attributes by which a determinant's changes can be tried apart from each other: those that the codes declare,
-- but for any that one step sums over and a later one has again.
CREATE OR REPLACE FUNCTION compare.apart(scenario replay.scenario, d books.determinant) RETURNS text[]
LANGUAGE sql STABLE AS $$
    WITH step AS MATERIALIZED (
        SELECT s.*, r.columns FROM replay.steps(scenario) AS s INNER JOIN replay.relation AS r ON s.relation = r.name
        WHERE s.relation = ANY((SELECT replay.downstream(scenario, ARRAY[d.relation], TRUE))::text[])
    )

    SELECT ARRAY(
        SELECT DISTINCT key
        FROM step INNER JOIN books.billing_on(scenario.trade_date) AS b USING (charge_code), unnest(b.apart) AS key
        WHERE step.is_line AND key = ANY(d.keys) AND NOT EXISTS (
            SELECT FROM step AS later INNER JOIN step AS earlier ON earlier.relation = ANY(later.sources)
            WHERE key = ANY(later.columns) AND key <> ALL(earlier.columns)
        )
    )
$$;

-- Makes changes to one determinant one after another, so that their moves add up to the whole. `changes` is SQL for
-- their id, batch, weight, keys and value, and may read `given` as $1. Each turn costs a replay of all that it bears
-- on. So where many bear on each other, those of a batch take one turn, and share its move by their weights.
-- Many is over 200, or over 24 for a determinant by the interval.
CREATE OR REPLACE FUNCTION compare.price(
    scenario replay.scenario, d books.determinant, changes text, given compare.found[] DEFAULT NULL
) RETURNS SETOF compare.move LANGUAGE plpgsql STABLE AS $$
DECLARE
    apart text[] := compare.apart(scenario, d);
    lines text := replay.lines_sql(scenario, d.relation, jsonb_build_object(d.relation, replay.set_sql(
        scenario, d, 'SELECT t.run_id, c.keys, c.value FROM replay_change AS c '
        'INNER JOIN replay_trial AS t ON c.part = t.part AND c.turn <= t.turn'
    )), apart);
BEGIN
    IF lines IS NULL THEN
        RETURN;
    END IF;
    RETURN QUERY EXECUTE format($query$
        WITH given AS MATERIALIZED (SELECT *, keys - %1$L::text[] AS part FROM (%2$s) AS c),

        turn AS MATERIALIZED (
            SELECT part, id, weight, dense_rank() OVER (PARTITION BY part ORDER BY first_id) AS turn
            FROM (
                SELECT part, id, min(weight) AS weight, CASE
                    WHEN count(*) OVER (PARTITION BY part) <= %6$s THEN id ELSE min(id) OVER (PARTITION BY part, batch)
                END AS first_id
                FROM given GROUP BY part, id, batch
            ) AS change
        ),

        replay_change AS (SELECT part, turn, keys, value FROM given INNER JOIN turn USING (part, id)),

        replay_trial AS MATERIALIZED (
            SELECT row_number() OVER ()::integer AS run_id, part, turn %3$s
            FROM (SELECT part, turn FROM turn UNION SELECT part, 0 FROM turn) AS t, %4$s AS k
        ),

        -- A trial's line counts for its own turn, and against the next.
        move AS (
            SELECT t.part, t.turn + step.next AS turn, l.ba_id, l.charge_code, sum(step.sign * l.amount) AS amount
            FROM (%5$s) AS l INNER JOIN replay_trial AS t USING (run_id), (VALUES (0, 1), (1, -1)) AS step (next, sign)
            GROUP BY 1, 2, 3, 4
        ),

        share AS (
            SELECT *, coalesce(rule.divide(weight, sum(weight) OVER same), rule.divide(1, count(*) OVER same)) AS share
            FROM turn WINDOW same AS (PARTITION BY part, turn)
        )

        SELECT id, ba_id COLLATE "default", charge_code, sum(amount * share)
        FROM move INNER JOIN share USING (part, turn) WHERE amount <> 0
        GROUP BY id, ba_id, charge_code
        $query$,
        ARRAY(SELECT unnest(d.keys) EXCEPT SELECT unnest(apart)), changes,
        (SELECT string_agg(format(', k.%I', key), '') FROM unnest(apart) AS key),
        books.row_sql(d.relation, apart, 't.part'), lines, CASE WHEN 'trade_interval' = ANY(d.keys) THEN 24 ELSE 200 END
    ) USING given;
END
$$;

-- A determinant that is wrong for more CRRs, resources or nodes than this has one error, and not one for each.
CREATE OR REPLACE FUNCTION compare.most_subjects() RETURNS integer LANGUAGE sql IMMUTABLE RETURN 10;

-- A batch is never more than one error. The rounding of amounts and outputs goes under the id 0.
CREATE OR REPLACE FUNCTION compare.price_found(scenario replay.scenario, d books.determinant, found compare.found[])
RETURNS SETOF compare.move LANGUAGE sql STABLE AS $$
    SELECT compare.price(scenario, d, format(
        'SELECT i.id, CASE WHEN i.id > 0 THEN concat(kind, sign(gap), %s) END AS batch, gap AS weight, v.keys, v.value '
        'FROM unnest($1) AS f, LATERAL (SELECT CASE WHEN kind = ''rounding'' AND %L THEN 0 ELSE f.id END) AS i (id), '
        'unnest(changes) AS v',
        CASE WHEN count(DISTINCT compare.subject(keys)) > compare.most_subjects() THEN 'NULL'
            ELSE 'compare.subject(f.keys)' END,
        d.unit = '$' OR d.origin = 'computed'
    ), found)
    FROM unnest(found)
$$;

-- What the moves leave of each billed line's variance. Each row of the amount may be half a cent, and a little, off.
CREATE OR REPLACE FUNCTION compare.rests(lines compare.line[], moves compare.move[])
RETURNS TABLE (ba_id text, charge_code integer, row_count bigint, rest numeric, allowance numeric)
LANGUAGE sql IMMUTABLE AS $$
    SELECT ba_id, charge_code, row_count, billed - coalesce(unrounded, 0) - coalesce(m.amount, 0),
        0.02 + 0.006 * row_count
    FROM unnest(lines)
    LEFT JOIN (SELECT ba_id, charge_code, sum(amount) AS amount FROM unnest(moves) GROUP BY 1, 2) AS m
        USING (ba_id, charge_code)
    WHERE billed IS NOT NULL
$$;

-- A statement shows no amount where its own values come to nothing.
CREATE OR REPLACE FUNCTION compare.billed_nothing(lines compare.line[], moves compare.move[]) RETURNS compare.line[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(
        SELECT (
            ba_id, charge_code, has_statement,
            coalesce(
                billed, CASE WHEN has_statement AND shadow <> 0 AND rule.cents(unrounded + m.amount) = 0 THEN 0.00 END
            ),
            row_count, is_absent, recomputed, shadow, unrounded, basis, has_inputs
        )::compare.line
        FROM unnest(lines)
        LEFT JOIN (SELECT ba_id, charge_code, sum(amount) AS amount FROM unnest(moves) GROUP BY 1, 2) AS m
            USING (ba_id, charge_code)
    )
$$;

-- Hands each difference the moves that belong to it: its follower's, and those that undid it further down.
-- An output that differs for other causes too undoes the outputs above it if it just cancels their moves.
CREATE OR REPLACE FUNCTION compare.gathered(day date, found compare.found[], moves compare.move[])
RETURNS compare.move[] LANGUAGE sql STABLE AS $$
    WITH move AS MATERIALIZED (
        SELECT coalesce(l.id, m.id) AS id, m.ba_id, m.charge_code, m.amount
        FROM unnest(moves) AS m
        LEFT JOIN (
            SELECT f.id AS follower, l.id FROM unnest(found) AS f INNER JOIN books.follower AS k USING (name)
            INNER JOIN unnest(found) AS l ON (k.leader, f.keys, f.origin) = (l.name, l.keys, l.origin)
            WHERE f.kind = 'follows'
        ) AS l ON m.id = l.follower
    ),

    -- A quarter's number is not that of its five minutes.
    net AS MATERIALIZED (
        SELECT
            id, f.name, f.kind, f.keys - '{ba_id,trade_interval}'::text[] AS keys, f.keys -> 'trade_interval' AS part,
            coalesce((f.keys ->> 'trade_hour')::integer, 0) AS hour, coalesce(m.ba_id, f.keys ->> 'ba_id') AS ba_id,
            m.charge_code, f.kind = 'differs' AND f.origin = 'computed' AS is_miscalculated, sum(m.amount) AS amount
        FROM unnest(found) AS f
        INNER JOIN (SELECT * FROM move UNION ALL SELECT id, NULL, NULL, NULL FROM unnest(found)) AS m USING (id)
        WHERE EXISTS (SELECT FROM unnest(found) WHERE kind = 'undoes')
            OR (SELECT count(DISTINCT name) > 1 FROM unnest(found) WHERE kind = 'differs' AND origin = 'computed')
        GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
    ),

    above AS MATERIALIZED (
        SELECT d.name, s.name AS source
        FROM books.determinant AS d, LATERAL (
            SELECT name FROM compare.sources_of(day, d.relation, d.column_name, NULL, '{}')
            UNION SELECT name FROM catalog.determinant WHERE relation = d.relation
        ) AS s
        WHERE d.origin = 'computed' AND d.name IN (SELECT name FROM net WHERE kind = 'undoes' OR is_miscalculated)
    ),

    -- The differences above it that it can be about: those that moved the same line, or else its BA's that moved none.
    near AS (
        SELECT u.id, u.kind, ba_id, u.charge_code, u.amount, c.id AS cause, c.amount AS weight, rank() OVER (
            PARTITION BY u.id, ba_id, u.charge_code ORDER BY c.amount IS NULL, (u.part <> c.part) IS TRUE
        ) AS nearness
        FROM (
            SELECT u.*, a.source, h.hour AS in_hour FROM net AS u INNER JOIN above AS a USING (name)
            INNER JOIN generate_series(0, 25) AS h (hour) ON u.hour IN (0, h.hour) OR h.hour = 0
            WHERE (u.kind = 'undoes' OR u.is_miscalculated) AND u.amount IS NOT NULL
        ) AS u
        INNER JOIN net AS c USING (ba_id)
        WHERE
            (u.source, u.in_hour) = (c.name, c.hour) AND c.kind IN ('differs', 'extra', 'days')
            AND coalesce(u.charge_code = c.charge_code, TRUE) AND compare.meet(u.keys, c.keys)
            AND (u.kind = 'undoes' OR c.is_miscalculated AND c.name <> u.name AND c.id < u.id)
    ),

    candidate AS MATERIALIZED (
        SELECT * FROM (
            SELECT *, sum(weight) OVER (PARTITION BY id, ba_id, charge_code) AS above FROM near WHERE nearness = 1
        ) AS nearest
        WHERE kind = 'undoes' OR abs(amount + above) <= 0.01
    )

    SELECT ARRAY(
        SELECT (id, ba_id, charge_code, m.amount)::compare.move FROM move AS m
        LEFT JOIN (SELECT DISTINCT id, ba_id, charge_code, TRUE AS is_handed FROM candidate) AS c
            USING (id, ba_id, charge_code)
        WHERE is_handed IS NULL
        UNION ALL
        SELECT (cause, ba_id, charge_code, amount * coalesce(
            rule.divide(weight, sum(weight) OVER same), rule.divide(1, count(*) OVER same)
        ))::compare.move
        FROM candidate
        WINDOW same AS (PARTITION BY id, ba_id, charge_code)
    )
$$;
