-- Signs that two loads count one value twice. Each can be innocent, so none refuses the file.

-- A blank attribute is a key like any other, so a row that leaves one out overrules no row that gives it.
-- This looks for a determinant to which only one of two loads gives some attribute, and then for rows, one from each
-- load, that agree in the other keys and that neither overrules.
CREATE OR REPLACE FUNCTION loading.warn_of_doubles(of_load integer, of_table text, parts loading.compared_part[])
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    t record;
    optional text[];
    all_values text := loading.values_query(of_table, parts);
    pair record;
BEGIN
    SELECT * INTO t FROM loading.input_tables() WHERE name = of_table;
    -- A blank `tie` marks a nodal price. Published values feed no line, and `reconcile` shows what is amiss with them.
    optional := ARRAY(
        SELECT key FROM unnest(t.keys) AS key WHERE key <> ALL(t.required || '{trade_hour,trade_interval,ba_id,tie}')
    );
    IF optional = '{}' OR t.determinants = '{}' THEN
        RETURN;
    END IF;

    FOR pair IN EXECUTE format(
        $query$
            WITH filled AS (SELECT load_id, place, ARRAY[%s] AS is_given FROM (%s) AS v GROUP BY load_id, place)
            SELECT other.load_id, place, ARRAY(
                SELECT key FROM unnest($2, own.is_given, other.is_given) AS k (key, here, there) WHERE here <> there
            ) AS uneven
            FROM filled AS own
            INNER JOIN filled AS other USING (place)
            WHERE own.load_id = $1 AND own.is_given <> other.is_given
            ORDER BY other.load_id, place
        $query$,
        (SELECT string_agg(format('bool_or(%I <> '''')', key), ', ') FROM unnest(optional) AS key), all_values
    ) USING of_load, optional
    LOOP
        -- A LAP price with no type is OASIS's, which is used only where there is no other.
        CONTINUE WHEN of_table = 'lap_price_hour' AND 'apnode_type' = ANY(pair.uneven);
        EXECUTE format(
            $query$
                WITH unmatched AS (
                    SELECT %1$s, min(load_id) AS load_id, min(line) AS line
                    FROM (%2$s) AS v
                    WHERE place = $3 AND load_id IN ($1, $2)
                    GROUP BY %3$s HAVING count(*) = 1
                ),
                matched AS (
                    SELECT
                        %4$s AS ba_id, trade_date,
                        ARRAY[min(line) FILTER (WHERE load_id = $1), min(line) FILTER (WHERE load_id = $2)] AS lines
                    FROM unmatched
                    GROUP BY %1$s HAVING count(DISTINCT load_id) = 2
                )
                INSERT INTO input.doubt (load_id, other_load_id, kind, ba_id, days, message)
                SELECT
                    $1, $2, 'counted_twice', ba_id, range_agg(daterange(trade_date, trade_date, '[]')),
                    format($4, (min(lines))[1], (min(lines))[2])
                FROM matched AS m
                WHERE NOT EXISTS (
                    SELECT FROM input.doubt AS d
                    WHERE (d.load_id, d.other_load_id, d.ba_id) = ($1, $2, m.ba_id) AND d.days @> m.trade_date
                )
                GROUP BY ba_id
            $query$,
            (
                -- By constraint, a holder's obligations are pooled under one ID, so their own IDs would never match.
                SELECT string_agg(key, ', ') FROM unnest('trade_date'::text || t.keys) AS key
                WHERE key <> ALL(pair.uneven)
                    AND NOT (key IN ('crr_id', 'crr_type') AND 'constraint_id' = ANY(pair.uneven))
            ),
            all_values, loading.grain(of_table), CASE WHEN 'ba_id' = ANY(t.keys) THEN 'ba_id' ELSE '''''::text' END
        ) USING of_load, pair.load_id, pair.place, format(
            '%1$s on line %%s may repeat line %%s of load %2$s, as only one of the two files gives %3$s. '
            || 'Both now count. If they are one value, it counts twice until you `unload %2$s` or `unload %4$s`',
            t.determinants[pair.place], pair.load_id, array_to_string(pair.uneven, ', '), of_load
        );
    END LOOP;
END
$$;

-- One file as a statement and as own records would make the statement agree with itself.
CREATE OR REPLACE FUNCTION loading.warn_of_both_sides(of_load integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.doubt (load_id, other_load_id, kind, days, message)
    SELECT
        of_load, l.load_id, 'statement_as_own_records', loading.days_covered(of_load),
        format(
            'the same file is now both a statement and your own records, so the statement is checked against itself. '
            || 'If it came from CAISO, `unload %s`',
            CASE WHEN l.statement_label IS NULL THEN l.load_id ELSE of_load END
        )
    FROM input.load AS new
    INNER JOIN loading.live_load AS l USING (sha256, kind)
    WHERE new.load_id = of_load AND (l.statement_label IS NULL) <> (new.statement_label IS NULL)
$$;

-- A sheet that names no BA is not replaced by one that does, nor the other way round, though both may be one BA's.
CREATE OR REPLACE FUNCTION loading.warn_of_unreplaced(of_load integer) RETURNS void LANGUAGE sql AS $$
    INSERT INTO input.doubt (load_id, other_load_id, kind, days, message)
    SELECT of_load, old.load_id, 'not_replaced', range_agg(daterange(first_date, first_date, '[]')), format(
        'it does not replace load %1$s, as only one of the two was loaded for a BA. If it should, `unload %1$s`',
        old.load_id
    )
    FROM input.slice AS new
    INNER JOIN catalog.input_table AS t ON new.table_name = t.name AND 'ba_id' = ANY(t.keys)
    INNER JOIN input.live_parts(new.first_date, 'day') AS old USING (table_name, first_date)
    WHERE new.load_id = of_load AND old.load_id < of_load AND (new.ba_id = '') <> (old.ba_id = '')
        AND t.name IN (SELECT given_by FROM catalog.filler)
    GROUP BY old.load_id
$$;

-- A statement may come in parts, so a reissue takes nothing away. One with most of the rows was likely meant to.
CREATE OR REPLACE FUNCTION loading.warn_of_reissue(of_load integer) RETURNS void LANGUAGE sql AS $$
    WITH part AS (
        SELECT l.load_id, l.published_date, s.ba_id, s.first_date, sum(s.row_count) AS row_count
        FROM input.load AS own
        INNER JOIN input.load AS l USING (statement_label)
        INNER JOIN input.slice AS s ON l.load_id = s.load_id
        WHERE own.load_id = of_load AND daterange(s.first_date, s.last_date, '[]') && loading.days_covered(of_load)
            AND l.load_id NOT IN (SELECT x.load_id FROM input.unload AS x)
        GROUP BY 1, 2, 3, 4
    )

    INSERT INTO input.doubt (load_id, other_load_id, kind, ba_id, days, message)
    SELECT
        of_load, CASE of_load WHEN later.load_id THEN earlier.load_id ELSE later.load_id END, 'reissued_shorter', ba_id,
        range_agg(daterange(first_date, first_date, '[]')),
        format(
            'load %s is a later issue of the statement in load %s, with fewer rows. Those that it lacks still count. '
            || 'If it is the whole statement, load it with --replace', later.load_id, earlier.load_id
        )
    FROM part AS earlier INNER JOIN part AS later USING (ba_id, first_date)
    WHERE
        of_load IN (earlier.load_id, later.load_id) AND later.published_date > earlier.published_date
        AND later.row_count < earlier.row_count AND 2 * later.row_count >= earlier.row_count
        AND earlier.load_id IN (SELECT p.load_id FROM input.live_parts(earlier.first_date, 'day') AS p)
    GROUP BY earlier.load_id, later.load_id, ba_id
$$;
