-- What `load` could not be sure of. settlement.finding shows it beside the findings of each day's current run.
-- It is read from the loads as they stand, so that it comes and goes without the day being settled again.

-- A reader's warnings bear on all of the load's days and BAs.
CREATE OR REPLACE FUNCTION loading.warn_of_reading(of_load integer, messages text[]) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.doubt (load_id, kind, days, message)
    SELECT of_load, 'doubtful_reading', loading.days_covered(of_load), unnest(messages)
$$;

-- The loads that count for a day, by BA and code. One that a later version of its file has rewritten is left out.
CREATE OR REPLACE FUNCTION loading.counted_loads(day date, run_period text)
RETURNS TABLE (load_id integer, ba_id text, charge_code integer) LANGUAGE sql STABLE AS $$
    WITH part AS MATERIALIZED (
        SELECT s.load_id, s.ba_id, t.charge_code, l.path, l.statement_label, l.keeps
        FROM loading.counted_parts(day, run_period) AS s
        INNER JOIN input.load AS l USING (load_id)
        INNER JOIN catalog.input_table AS t ON s.table_name = t.name
    )

    SELECT load_id, ba_id, charge_code
    FROM part AS s
    WHERE (
        SELECT coalesce(bool_or(later.keeps), TRUE) FROM part AS later
        WHERE
            later.path = s.path AND later.load_id > s.load_id
            AND later.statement_label IS NOT DISTINCT FROM s.statement_label
    )
    UNION
    SELECT h.load_id, h.ba_id, t.charge_code
    FROM state.holding_term AS h
    INNER JOIN catalog.input_table AS t ON h.table_name = t.name
    WHERE h.versions @> (SELECT state.holdings_now()) AND h.days @> day AND run_period = 'day'
$$;

-- The warnings that bear on a day. A warning about holdings lasts while those rows stand, and have not been kept.
-- Any other lasts while its load, and the other load that it names, count for the BA.
-- `about` lists the BAs that the message may speak of: only a login that sees them all is shown it.
CREATE OR REPLACE FUNCTION loading.load_warnings(day date, run_period text)
RETURNS TABLE (ba_id text, charge_code integer, kind text, message text, about text[])
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off ROWS 1 AS $$
#variable_conflict use_column
DECLARE
    covered daterange := daterange(CASE run_period WHEN 'day' THEN day ELSE dim.month_of(day) END, day, '[]');
BEGIN
    IF NOT EXISTS (SELECT FROM input.doubt AS d WHERE d.days && covered) THEN
        RETURN;
    END IF;
    RETURN QUERY
    WITH warning AS MATERIALIZED (
        SELECT
            d.doubt_id, load_id, d.other_load_id, d.row_ids, d.kind, dim.main_ba(d.ba_id, state.same_ba()) AS ba_id,
            format('%s (load %s): %s.', l.file_name, load_id, rtrim(d.message, '.')) AS message
        FROM input.doubt AS d
        INNER JOIN loading.live_load AS l USING (load_id)
        WHERE d.days && covered
    ),

    counted AS MATERIALIZED (
        SELECT * FROM loading.counted_loads(day, run_period)
    ),

    warned_holding AS (
        SELECT DISTINCT ON (d.kind, r.row_id) d.doubt_id, r.row_id
        FROM warning AS d, unnest(d.row_ids) AS r (row_id)
        WHERE r.row_id NOT IN (SELECT row_id FROM loading.kept_holding) AND run_period = 'day' AND r.row_id IN (
            SELECT unnest(h.row_ids) FROM state.holding_term AS h
            WHERE h.versions @> (SELECT state.holdings_now()) AND h.days @> day AND h.table_name = 'holding'
        )
        ORDER BY d.kind, r.row_id, d.doubt_id DESC
    )

    SELECT
        s.ba_id, min(s.charge_code), d.kind, d.message,
        CASE WHEN d.ba_id IS NOT NULL THEN ARRAY[s.ba_id]
            ELSE ARRAY(SELECT DISTINCT a.ba_id::text FROM loading.load_part AS a WHERE a.load_id = d.load_id) END
    FROM warning AS d
    INNER JOIN counted AS s ON s.load_id = d.load_id AND coalesce(s.ba_id = d.ba_id, TRUE)
    WHERE d.row_ids IS NULL AND (
        d.other_load_id IS NULL OR (d.other_load_id, s.ba_id) IN (SELECT load_id, ba_id FROM counted)
    )
    GROUP BY d.doubt_id, d.load_id, d.ba_id, s.ba_id, d.kind, d.message
    UNION ALL
    SELECT
        d.ba_id, (SELECT t.charge_code FROM catalog.input_table AS t WHERE t.name = 'holding'), d.kind,
        replace(d.message, '{crrs}', dim.list(array_agg(h.crr_id::text))), ARRAY[d.ba_id::text]
    FROM warned_holding
    INNER JOIN warning AS d USING (doubt_id)
    INNER JOIN input.holding AS h USING (row_id)
    GROUP BY d.ba_id, d.kind, d.message;
END
$$;

-- The warnings, in the columns of settlement.run_finding.
-- One about prices, say, goes under the day's first line's code.
CREATE OR REPLACE VIEW loading.finding AS
SELECT
    c.run_id, c.trade_date, dim.month_of(c.trade_date) AS trade_month, d.ba_id COLLATE "C" AS ba_id,
    coalesce(d.charge_code, (SELECT min(l.charge_code) FROM result.line AS l WHERE l.run_id = c.run_id)) AS charge_code,
    'warning' AS severity, d.kind, d.message, TRUE AS is_current
FROM state.current_run AS c
CROSS JOIN
    LATERAL (
        SELECT * FROM loading.load_warnings(c.trade_date, c.period)  -- noqa: AM04
        UNION ALL
        SELECT '' AS ba_id, NULL AS charge_code, 'sp_tie_missing' AS kind, t.message, NULL AS about
        FROM loading.tie_warnings(c.trade_date) AS t (message)
        WHERE c.period = 'day'
    ) AS d
WHERE coalesce(d.about COLLATE "C" <@ (SELECT v.ba_ids FROM access.viewer AS v), TRUE);

-- The warnings to print for a load: the first few of each kind. Its readers' and its holdings' are worded elsewhere.
CREATE OR REPLACE FUNCTION loading.warnings(of_load integer, most integer) RETURNS SETOF text LANGUAGE sql STABLE AS $$
    SELECT message || CASE WHEN place = most AND total > most
        THEN format('. settlement.finding has %s more like this', total - most) ELSE '' END
    FROM (
        SELECT
            doubt_id, message, row_number() OVER (PARTITION BY kind ORDER BY doubt_id) AS place,
            count(*) OVER (PARTITION BY kind) AS total
        FROM input.doubt
        WHERE load_id = of_load AND kind <> 'doubtful_reading' AND row_ids IS NULL
    ) AS numbered
    WHERE place <= most
    ORDER BY doubt_id
$$;
