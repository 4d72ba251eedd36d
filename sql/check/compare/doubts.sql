-- What a walk's findings mean for how far each line can be relied on.

-- An input that neither side has counts as 0. If CAISO only did not show it, an output below it looks wrong.
CREATE OR REPLACE FUNCTION compare.cover_absent_inputs(caiso replay.scenario) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    input record;
    is_absent boolean;
BEGIN
    FOR input IN
        SELECT i.name, i.relation, i.column_name, array_agg(DISTINCT wrong.ba_id) AS ba_ids
        FROM (
            SELECT DISTINCT f.name, m.ba_id, m.charge_code
            FROM pg_temp.found AS f INNER JOIN pg_temp.moved AS m USING (id)
            WHERE f.role = 'cause' AND f.source = 'formula'
        ) AS wrong
        INNER JOIN books.determinant AS d ON wrong.name = d.name AND d.origin = 'computed'
        CROSS JOIN LATERAL compare.sources_of(caiso.trade_date, d.relation, d.column_name, NULL, '{}') AS s
        INNER JOIN books.determinant AS i ON s.name = i.name AND i.origin = 'input'
        INNER JOIN books.input_table AS t ON i.table_name = t.name AND NOT t.is_computable
        WHERE i.section LIKE format('CC %s %%', wrong.charge_code) AND i.is_additive
            AND i.name NOT IN (SELECT name FROM books.billed_parts(caiso.trade_date) WHERE part IS NOT NULL)
        GROUP BY i.name, i.relation, i.column_name
    LOOP
        EXECUTE format(
            'SELECT NOT EXISTS (SELECT FROM (%s) AS r WHERE %I IS NOT NULL)',
            replay.rows(caiso, input.relation), input.column_name
        ) INTO is_absent;
        INSERT INTO pg_temp.covered
        SELECT unnest(input.ba_ids), input.name, TRUE, 0,
            'Neither side has it, so it counts as 0. If you do have some, load it before you claim.'
        WHERE is_absent;
    END LOOP;
END
$$;

CREATE OR REPLACE FUNCTION compare.weigh_lines(caiso replay.scenario, slices books.load_part[]) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    -- An amount with no line of ours is wrong only if a wrong input gives it.
    UPDATE pg_temp.line SET doubt = 'What it is computed from is not loaded.'
    WHERE doubt IS NULL AND shadow IS NULL AND billed <> 0 AND (ba_id, charge_code) NOT IN (
        SELECT m.ba_id, m.charge_code FROM pg_temp.moved AS m INNER JOIN pg_temp.found AS f USING (id)
        WHERE f.source <> 'formula'
    );

    UPDATE pg_temp.line AS l SET doubt = d.reason
    FROM pg_temp.doubt AS d
    WHERE (l.ba_id, l.charge_code) = (d.ba_id, d.charge_code) AND d.bars = 'claim' AND l.doubt IS NULL AND EXISTS (
        SELECT FROM pg_temp.moved AS m INNER JOIN pg_temp.found AS f USING (id)
        WHERE (m.ba_id, m.charge_code) = (l.ba_id, l.charge_code) AND f.role = 'cause' AND f.source = 'formula'
        GROUP BY id HAVING abs(sum(m.amount)) >= 0.005
    );

    -- A code that seems left off may be among the names that `load` did not know.
    UPDATE pg_temp.line AS l
    SET doubt = 'The statement''s file has names that are not known. Say in a map what they are, and load it --again.'
    WHERE l.doubt IS NULL AND l.is_absent AND l.billed = 0 AND l.shadow <> 0 AND EXISTS (
        SELECT FROM unnest(slices) AS s INNER JOIN books.load_with_unknown_names USING (load_id)
        WHERE s.is_stated AND s.ba_id = l.ba_id
    );

    -- A statement shows no amount where its own values come to nothing.
    UPDATE pg_temp.line AS l SET billed = 0.00
    WHERE l.has_statement AND l.billed IS NULL AND l.doubt IS NULL AND l.shadow <> 0 AND NOT EXISTS (
        SELECT FROM replay.lines(caiso) AS e
        WHERE (e.ba_id, e.charge_code) = (l.ba_id, l.charge_code) AND rule.cents(e.amount) <> 0
    );
END
$$;

-- The unverified rows that stand for a line as a whole: its doubts, or workings with no amount that we can read.
CREATE OR REPLACE FUNCTION compare.list_doubts(c result.comparison) RETURNS SETOF result.difference
LANGUAGE plpgsql AS $$
BEGIN
    RETURN QUERY
    SELECT
        c.comparison_id, ba_id::dim.ba_id, charge_code, 'unverified', b.amount, '$', jsonb_build_object('ba_id', ba_id),
        l.shadow, l.billed, d.dollars, NULL::numeric, 'shadow', d.reason, NULL::integer, NULL::integer
    FROM (
        SELECT ba_id, charge_code, dollars, reason FROM pg_temp.doubt WHERE bars = 'agreement'
        UNION ALL
        SELECT ba_id, charge_code, abs(shadow), 'The statement has this code''s workings, but no amount for it.'
        FROM pg_temp.line
        WHERE billed IS NULL AND shadow <> 0 AND (ba_id, charge_code) IN (
            SELECT k.ba_id, p.charge_code FROM pg_temp.covered AS k
            INNER JOIN books.billed_parts(c.trade_date) AS p USING (name)
            WHERE NOT k.is_input
        )
    ) AS d
    INNER JOIN pg_temp.line AS l USING (ba_id, charge_code)
    INNER JOIN books.billing_on(c.trade_date) AS b USING (charge_code)
    WHERE l.has_statement;
END
$$;
