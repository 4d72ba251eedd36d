-- Which files moved a line, changed its verdict, or ended or shrank a dispute, since the last morning.

-- The days that a line is made from.
CREATE OR REPLACE FUNCTION daily.days_of(day date, code integer) RETURNS daterange LANGUAGE sql STABLE AS $$
    SELECT daterange(CASE WHEN every(period = 'month') OR code = 6799 THEN dim.month_of(day) ELSE day END, day, '[]')
    FROM rule.charge_code WHERE charge_code = code
$$;

-- The input tables that a code's line rests on. A month's line rests on every day's.
CREATE OR REPLACE FUNCTION daily.tables_of(code integer) RETURNS text[] LANGUAGE sql STABLE AS $$
    WITH RECURSIVE reached AS (
        SELECT sources, period FROM catalog.step WHERE charge_code = code AND target <> 'result.finding'
        UNION
        SELECT s.sources, s.period FROM reached AS r
        INNER JOIN catalog.step AS s ON s.target = ANY(r.sources) OR r.period = 'month'
    )

    SELECT ARRAY(
        SELECT name FROM catalog.input_table
        WHERE name LIKE 'published%' OR name = 'auction_price'
            OR 'used.' || name IN (SELECT replace(unnest(sources), 'auction_award', 'holding') FROM reached)
    )
$$;

-- The loads since then that bear on some tables for a BA's days, with those that each overruled there. One `is_first`
-- if it is the first of its sort, of the BA's own or of CAISO's reports. It `is_routine` if it overrules nothing, and
-- is a statement or the first of one of those reports: every line waits for them.
CREATE OR REPLACE FUNCTION daily.new_loads(days daterange, of_ba text, tables text[]) RETURNS TABLE (
    load_id integer, path text, statement_label text, overruled integer[], is_first boolean, is_routine boolean
) LANGUAGE plpgsql STABLE AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH part AS MATERIALIZED (
        SELECT DISTINCT load_id, table_name, l.statement_label, s.ba_id <> '' AS has_ba, load_id > m.last_load_id AS is_new
        FROM input.slice AS s INNER JOIN loading.live_load AS l USING (load_id), daily.morning AS m
        WHERE
            daterange(first_date, last_date, '[]') && days AND (tables IS NULL OR table_name = ANY(tables))
            AND dim.main_ba(s.ba_id, (SELECT state.same_ba())) IN ('', of_ba)
    )

    SELECT
        l.load_id, l.path, l.statement_label, o.load_ids, own.is_first AND (own.is_report OR own.has_ba),
        o.load_ids IS NULL AND (l.statement_label IS NOT NULL OR own.is_first AND own.is_report)
    FROM loading.live_load AS l
    CROSS JOIN LATERAL (
        SELECT array_agg(DISTINCT p.load_id) AS load_ids
        FROM input.supersession AS s INNER JOIN part AS p USING (load_id)
        WHERE s.by_load_id = l.load_id AND p.statement_label IS NOT DISTINCT FROM l.statement_label AND (
            l.load_id IN (SELECT q.load_id FROM part AS q)  -- only a list can end what is outside its own days
            OR p.table_name IN (SELECT name FROM catalog.input_table WHERE value_columns = '{}')
        )
    ) AS o
    CROSS JOIN LATERAL (
        SELECT
            bool_or(NOT EXISTS (
                SELECT FROM part AS old
                WHERE NOT old.is_new AND old.table_name = p.table_name
                    AND old.statement_label IS NOT DISTINCT FROM p.statement_label
            )) AS is_first,
            bool_or(p.table_name IN (SELECT unnest(tables) FROM books.records WHERE is_revised)) AS is_report,
            bool_or(p.has_ba) AS has_ba
        FROM part AS p WHERE p.load_id = l.load_id
    ) AS own
    WHERE l.load_id > (SELECT last_load_id FROM daily.morning) AND (o.load_ids IS NOT NULL OR own.is_first IS NOT NULL);
END
$$;

-- Some loads for a message, such as `/srv/data/crrs.csv (load 4)`.
CREATE OR REPLACE FUNCTION daily.files(load_ids integer[]) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT dim.list(array_agg(format('%s (load %s)', path, load_id)), 5) FROM input.load WHERE load_id = ANY(load_ids)
$$;

CREATE OR REPLACE FUNCTION daily.how_to_undo(load_ids integer[]) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT 'To take it back: `caiso-settle unload ' || string_agg(load_id::text, ' ' ORDER BY load_id) || '`.'
    FROM (SELECT DISTINCT unnest(load_ids)) AS l (load_id)
$$;

-- Whether a load is no invoice, or has or overruled a line for the days and code.
CREATE OR REPLACE FUNCTION daily.may_bill(load_ids integer[], day date, of_ba text, code integer) RETURNS boolean
LANGUAGE sql STABLE AS $$
    SELECT NOT EXISTS (SELECT FROM input.load WHERE load_id = load_ids[1] AND kind = 'invoice') OR EXISTS (
        SELECT FROM invoice.loaded_line
        WHERE load_id = ANY(load_ids) AND ledger_date = day AND ba_id = of_ba AND charge_code = code
    )
$$;

-- A sentence on the new files of the latest statement that a dispute was checked on, or on the new invoices.
CREATE OR REPLACE FUNCTION daily.mended_by(of_dispute integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        CASE WHEN p.is_invoice THEN ' That came in %2$s. %4$s' ELSE ' %s came in %s, and takes the place of %s. %s' END,
        p.last_statement_label, daily.files(array_agg(load_id)),
        coalesce(nullif(p.first_statement_label, p.last_statement_label), 'what was loaded before'),
        daily.how_to_undo(array_agg(load_id))
    )
    FROM dispute.position AS p, daily.new_loads(daily.days_of(p.trade_date, p.charge_code), p.ba_id, NULL) AS l
    INNER JOIN input.load AS f USING (load_id)
    WHERE
        p.dispute_id = of_dispute
        AND CASE WHEN p.is_invoice THEN f.kind = 'invoice' ELSE l.statement_label = p.last_statement_label END
        AND daily.may_bill(load_id || l.overruled, p.trade_date, p.ba_id, p.charge_code)
    GROUP BY p.first_statement_label, p.last_statement_label, p.is_invoice
$$;

-- What has happened to each line. A later statement that mends a dispute has a notice of its own.
CREATE OR REPLACE VIEW daily.happening AS
WITH shrunk AS (
    SELECT
        trade_date, ba_id, charge_code, sum((now).outstanding - (was).outstanding) AS amount,
        bool_or(p.is_invoice) AS is_invoice,
        array_agg(format(
            CASE
                WHEN NOT (now).is_left THEN '%s ended (it was for %s)'
                WHEN (now).is_question AND NOT (was).is_question THEN '%s (for %s) is now only a question, for %s'
                ELSE '%s shrank from %s to %s'
            END,
            CASE WHEN (was).is_question THEN 'Question ' ELSE 'Dispute ' END || dispute_id,
            dispute.dollars(abs((was).outstanding)), dispute.dollars(abs((now).outstanding))
        )) AS disputes
    FROM daily.dispute_change
    INNER JOIN dispute.position AS p USING (dispute_id, trade_date, ba_id, charge_code)
    WHERE
        (was).is_left AND abs((now).recovered) <= abs((was).recovered) AND (p.is_left OR NOT p.is_found) AND (
            NOT (now).is_left OR abs((now).outstanding) < abs((was).outstanding)
            OR (now).is_question AND NOT (was).is_question
        )
    GROUP BY trade_date, ba_id, charge_code
),

compared AS (
    SELECT
        trade_date, ba_id, charge_code, was, now, s.disputes, s.amount AS dispute_change,
        s.is_invoice IS TRUE AS is_invoice,
        nullif(CASE WHEN (now).verdict IS NULL THEN 0 ELSE (now).shadow END - (was).shadow, 0) AS move,
        (now).statement_label = (was).statement_label AND concat((now).billed) <> concat((was).billed) AS is_rebilled,
        (now).statement_label = (was).statement_label AND (now).verdict <> (was).verdict
        AND (now).run_id <> (was).run_id AS is_rejudged
    FROM daily.line_change
    FULL JOIN shrunk AS s USING (trade_date, ba_id, charge_code)
)

SELECT * FROM compared  -- noqa: AM04
WHERE move IS NOT NULL OR is_rebilled OR is_rejudged OR disputes IS NOT NULL;

-- The same with the loads behind it: those that `diff` names, or failing that those that overruled something or were
-- the first of their sort, or failing that any. What no new load explains was done by hand, and is left out.
CREATE OR REPLACE VIEW daily.change AS
WITH RECURSIVE happening AS MATERIALIZED (
    SELECT * FROM daily.happening  -- noqa: AM04
),

code AS MATERIALIZED (
    SELECT charge_code, daily.tables_of(charge_code) AS tables FROM happening GROUP BY charge_code
),

candidate AS MATERIALIZED (
    SELECT h.trade_date, h.ba_id, h.charge_code, l.*  -- noqa: AM04
    FROM happening AS h
    INNER JOIN code AS c ON h.charge_code = c.charge_code
    CROSS JOIN
        LATERAL daily.new_loads(
            daily.days_of(h.trade_date, h.charge_code), h.ba_id,
            c.tables || CASE WHEN h.is_invoice THEN 'invoice_line' END
        ) AS l
    WHERE NOT h.is_invoice OR daily.may_bill(l.load_id || l.overruled, h.trade_date, h.ba_id, h.charge_code)
),

cause AS (
    SELECT
        runs.trade_date, d.ba_id, d.charge_code,
        array_agg(d.earlier_file) FILTER (WHERE d.later_file IS NULL) AS earlier_files,
        array_agg(d.earlier_file) AS were_from,
        array_agg(d.later_file) AS later_files, bool_or(k.is_price) AS is_price,
        (array_agg(
            format(
                CASE
                    WHEN coalesce(d.earlier_value, d.later_value) IS NULL THEN '%s%s changed'
                    ELSE '%s%s went from %s to %s'
                END,
                d.name, ' (' || nullif(d.keys, '') || ')', coalesce(d.earlier_value::text, 'none'),
                coalesce(d.later_value::text, 'none')
            ) ORDER BY k.is_price DESC, d.place ASC
        ))[1] || coalesce(', among ' || nullif(count(*), 1) || ' changes', '') AS example
    FROM (
        SELECT DISTINCT trade_date, (was).run_id AS earlier, (now).run_id AS later
        FROM happening INNER JOIN candidate USING (trade_date, ba_id, charge_code)
        WHERE
            move IS NOT NULL AND (NOT is_routine OR disputes IS NOT NULL) AND (was).run_id <> (now).run_id
            AND NOT engine.is_pruned((was).run_id)
    ) AS runs
    CROSS JOIN LATERAL compare.changes(runs.earlier, runs.later, 1000, NULL) AS d
    CROSS JOIN
        LATERAL (
            SELECT coalesce(
                d.earlier_value <> d.later_value
                AND d.name IN (SELECT n.name FROM catalog.determinant AS n WHERE n.unit IN ('$/MWh', '$/MW'))
                AND d.later_file NOT IN (SELECT l.path FROM input.load AS l WHERE l.statement_label IS NOT NULL), FALSE
            ) AS is_price
        ) AS k
    WHERE coalesce(d.earlier_file, d.later_file) IS NOT NULL
    GROUP BY runs.trade_date, d.ba_id, d.charge_code
),

suspect AS (
    SELECT
        trade_date, ba_id, charge_code, l.load_id, l.overruled,
        rank() OVER (PARTITION BY trade_date, ba_id, charge_code ORDER BY CASE
            WHEN l.path = any(c.later_files) OR h.is_rebilled AND l.statement_label = (h.now).statement_label THEN 1
            WHEN EXISTS (
                SELECT 1 FROM input.load AS o WHERE o.load_id = any(l.overruled) AND o.path = any(c.earlier_files)
            ) THEN 1
            WHEN  -- the file that `diff` names only repeats what this one changed
                l.overruled && k.load_ids AND NOT EXISTS (
                    SELECT 1 FROM input.supersession AS s INNER JOIN input.load AS named ON s.by_load_id = named.load_id
                    WHERE s.load_id = any(k.load_ids) AND named.path = any(c.later_files)
                ) THEN 1
            WHEN l.overruled IS NOT NULL OR l.is_first THEN 2
        END) AS doubt,
        h.disputes IS NOT NULL OR NOT l.is_routine
        AND (l.path = any(c.later_files) OR l.overruled IS NOT NULL OR l.is_first OR h.move IS NULL) AS is_told
    FROM candidate AS l
    INNER JOIN happening AS h USING (trade_date, ba_id, charge_code)
    LEFT JOIN cause AS c USING (trade_date, ba_id, charge_code)
    CROSS JOIN
        LATERAL (SELECT array_agg(o.load_id) AS load_ids FROM input.load AS o WHERE o.path = any(c.were_from)) AS k
),

-- To take a load back is not enough if it overruled another new one.
culprit AS (
    SELECT trade_date, ba_id, charge_code, load_id, overruled FROM suspect WHERE doubt = 1 AND is_told
    UNION
    SELECT s.trade_date, s.ba_id, s.charge_code, s.load_id, s.overruled
    FROM culprit AS c INNER JOIN suspect AS s USING (trade_date, ba_id, charge_code)
    WHERE s.load_id = any(c.overruled) AND s.overruled IS NOT NULL
),

blamed AS (
    SELECT
        trade_date, ba_id, charge_code, array_agg(DISTINCT load_id) AS load_ids,
        array_agg(DISTINCT o.other) FILTER (WHERE o.other IS NOT NULL) AS overruled
    FROM culprit
    LEFT JOIN LATERAL unnest(overruled) AS o (other) ON TRUE
    GROUP BY trade_date, ba_id, charge_code
)

SELECT
    h.*, b.load_ids, b.overruled, c.example, coalesce(c.is_price, FALSE) AS is_price  -- noqa: AM04
FROM happening AS h
INNER JOIN blamed AS b USING (trade_date, ba_id, charge_code)
LEFT JOIN cause AS c USING (trade_date, ba_id, charge_code);

-- One notice for all the days that the same files changed, but one for each day's corrected price.
CREATE OR REPLACE VIEW daily.change_notice AS
WITH folded AS (
    SELECT
        ba_id, charge_code, load_ids, is_price, min(trade_date) AS trade_date, array_agg(trade_date) AS days,
        sum(move) AS move, sum(dispute_change) AS dispute_change, count(move) AS moved,
        sum(coalesce((now).billed, 0) - coalesce((was).billed, 0)) FILTER (WHERE is_rebilled) AS billed_change,
        (array_agg(was ORDER BY move IS NULL, trade_date))[1] AS was,
        (array_agg(now ORDER BY move IS NULL, trade_date))[1] AS now,
        (array_agg(example ORDER BY example IS NULL, trade_date))[1] AS example,
        string_agg(DISTINCT (was).verdict || ' to ' || (now).verdict, ', and from ') FILTER (WHERE is_rejudged)
            AS verdicts,
        jsonb_path_query_array(jsonb_agg(disputes) FILTER (WHERE disputes IS NOT NULL), '$[*][*]') AS disputes,
        jsonb_path_query_array(jsonb_agg(overruled) FILTER (WHERE overruled IS NOT NULL), '$[*][*]') AS overruled
    FROM daily.change
    GROUP BY ba_id, charge_code, load_ids, is_price, CASE WHEN is_price THEN trade_date END
)

SELECT
    CASE WHEN is_price THEN 'price_correction' ELSE 'changed' END AS kind, trade_date, ba_id, charge_code,
    coalesce(move, billed_change, dispute_change) AS amount,
    concat_ws(
        ' ',
        daily.files(load_ids) || coalesce(
            ' overruled ' || daily.files(array(
                SELECT o.id::integer FROM jsonb_array_elements(overruled) AS o (id) WHERE o.id::integer <> all(load_ids)
            )),
            ' added to what was loaded'
        ) || CASE WHEN cardinality(days) > 1 THEN ', for ' || dim.list(days) ELSE '' END || '.',
        CASE
            WHEN moved = 1 THEN format('The line moved from %s to %s', (was).shadow, (was).shadow + move)
            WHEN moved > 1 THEN format('%s lines moved, by %s in all', moved, move)
        END || coalesce(CASE WHEN is_price THEN ', and a price was corrected: ' ELSE ': ' END || example, '') || '.',
        'What the statement bills moved by ' || billed_change || '.',
        'The verdict went from ' || verdicts || '.',
        dim.list(array(SELECT jsonb_array_elements_text(disputes)), 10) || '.',
        CASE
            WHEN moved > 0 AND (now).run_id IS NOT NULL
                THEN format('See `caiso-settle diff %s %s %s`.', (was).trade_date, (was).run_id, (now).run_id)
        END,
        daily.how_to_undo(load_ids)
    ) AS message
FROM folded;
