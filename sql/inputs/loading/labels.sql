-- The rules for labelled statements.

-- Labels with one key are one label, as first spelled.
CREATE OR REPLACE FUNCTION loading.spell_label(label text) RETURNS text LANGUAGE sql STABLE STRICT AS $$
    SELECT coalesce(
        (
            SELECT statement_label
            FROM (SELECT statement_label, min(load_id) AS load_id FROM input.load GROUP BY 1 OFFSET 0) AS known
            WHERE dim.label_key(statement_label) = dim.label_key(label)
            ORDER BY statement_label = trim(label) DESC, load_id LIMIT 1
        ),
        trim(label)
    )
$$;

-- Each pair of statements for a BA and a day or month that the load has. `is_later` is of the other, and null if
-- nothing orders the two.
CREATE OR REPLACE FUNCTION loading.statement_pairs(of_load integer) RETURNS TABLE (
    ba_id text, period text, first_date date, label text, other_label text, is_later boolean, has_one_date boolean
) LANGUAGE sql STABLE AS $$
    WITH beside AS MATERIALIZED (
        SELECT s.*
        FROM loading.days_of(of_load) AS d, input.statements(d.first_date, d.read_by) AS s
        WHERE s.first_date = d.first_date AND (s.ba_id, s.period, s.first_date) IN (
            SELECT own.ba_id, t.period, own.first_date
            FROM loading.load_part AS own
            INNER JOIN catalog.input_table AS t ON own.table_name = t.name
            WHERE own.load_id = of_load
        )
    )

    SELECT
        ba_id, period, first_date, one.statement_label, other.statement_label,
        coalesce(nullif(other.date_rank - one.date_rank, 0), nullif(other.label_rank - one.label_rank, 0)) > 0,
        one.published_date = other.published_date
    FROM beside AS one
    INNER JOIN beside AS other USING (ba_id, period, first_date)
    WHERE one.statement_label <> other.statement_label
$$;

-- Why the load's statement cannot be ordered among the others. Null if it can.
CREATE OR REPLACE FUNCTION loading.why_unordered(of_load integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format(
        'cannot tell whether statement %s or %s is the later, for %s on %s. '
        || '%s; or use labels that have a length of time, such as T+9B and T+70B',
        label, other_label, coalesce('BA ' || nullif(ba_id, ''), 'CAISO-wide values'), loading.iso(first_date),
        CASE WHEN has_one_date THEN 'They have one publication date'
            ELSE 'Give every statement its --published date' END
    )
    FROM loading.statement_pairs(of_load)
    WHERE is_later IS NULL AND label < other_label
    ORDER BY first_date, ba_id, label, other_label LIMIT 1
$$;

-- Records which statements gave way to which. Returns the later labels, which stay in force.
CREATE OR REPLACE FUNCTION loading.place_statement(of_load integer, own_label text) RETURNS text LANGUAGE sql AS $$
    WITH other AS MATERIALIZED (
        SELECT DISTINCT s.load_id, s.statement_label, p.is_later
        FROM (SELECT live.* FROM loading.days_of(of_load) AS d, input.live_parts(d.first_date, d.read_by) AS live) AS s
        INNER JOIN loading.statement_pairs(of_load) AS p USING (ba_id, period, first_date)
        WHERE p.label = own_label AND p.other_label = s.statement_label
    ),

    recorded AS (
        INSERT INTO input.supersession (load_id, by_load_id)
        SELECT CASE WHEN is_later THEN of_load ELSE load_id END, CASE WHEN is_later THEN load_id ELSE of_load END
        FROM other
        ON CONFLICT DO NOTHING
    )

    SELECT string_agg(DISTINCT statement_label, ', ') FROM other WHERE is_later
$$;
