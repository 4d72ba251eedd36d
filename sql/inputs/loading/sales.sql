-- Which of a new list's sales are known already, and which are further sales of their CRR.

-- True if two rows are one sale by their deal, false if their deal, day or party tells them apart, else null.
CREATE OR REPLACE FUNCTION loading.is_one_sale(one jsonb, other jsonb) RETURNS boolean LANGUAGE sql IMMUTABLE AS $$
    SELECT coalesce(
        one -> 'deal' = other -> 'deal', nullif(one -> 'day' = other -> 'day' AND one -> 'party' = other -> 'party', TRUE)
    )
$$;

-- Whether an ID is a sale's stem, with or without a number.
CREATE OR REPLACE FUNCTION loading.has_stem(crr_id text, stem text) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN starts_with(crr_id, stem) AND substr(crr_id, length(stem) + 1) ~ '^(-\d+)?$';

-- The standing sales that each staged one may be, the likeliest first. A row restates a sale if it has its deal; or if
-- its file has the CRR itself, as that sale's had; or, where nothing tells the two apart, its megawatts or its path.
CREATE OR REPLACE FUNCTION loading.sale_pairs(of_load integer) RETURNS TABLE (
    staged_id text, crr_id text, line integer, other_load_id integer, is_same boolean, is_sure boolean
) LANGUAGE plpgsql AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH standing AS MATERIALIZED (
        SELECT h.*, split_part(h.crr_id, '-SALE-', 1) AS sold_id, l.path = own.path AS is_same_file
        FROM input.holding AS h
        INNER JOIN input.load AS l USING (load_id)
        INNER JOIN input.load AS own ON own.load_id = of_load
        WHERE h.row_id = ANY(ARRAY(
            SELECT row_id FROM input.held
            WHERE versions @> (SELECT state.holdings_now()) AND table_name = 'holding' AND crr_id LIKE '%-SALE-%'
                AND days && (SELECT daterange(min(start_date), max(end_date), '[]') FROM pg_temp.staged)
        ))
    )

    SELECT
        s.crr_id::text, e.crr_id::text, s.line, e.load_id,
        coalesce(s.sale -> 'deal' = e.sale -> 'deal', is_whole_list OR coalesce(by_facts, s.mw = e.mw OR is_version)),
        by_facts IS NOT NULL OR is_version OR s.mw = e.mw AND s.sale = e.sale AND s.sale - 'of' <> '{}'
    FROM pg_temp.staged AS s
    INNER JOIN standing AS e ON split_part(s.crr_id, '-SALE-', 1) = e.sold_id
    CROSS JOIN loading.is_one_sale(s.sale, e.sale) AS by_facts
    CROSS JOIN LATERAL (
        SELECT e.sold_id IN (SELECT crr_id FROM pg_temp.staged)
            AND EXISTS (SELECT FROM input.holding AS h WHERE h.load_id = e.load_id AND h.crr_id = e.sold_id)
    ) AS w (is_whole_list)
    CROSS JOIN LATERAL (SELECT e.is_same_file OR is_whole_list) AS v (is_version)
    WHERE loading.has_stem(e.crr_id, s.sale ->> 'of') AND s.start_date <= e.end_date AND e.start_date <= s.end_date
    ORDER BY
        by_facts IS TRUE DESC, by_facts IS NULL DESC, s.mw = e.mw DESC, e.is_same_file DESC, s.line, e.load_id DESC, e.line;
END
$$;

-- Gives each sale in pg_temp.staged the ID of the one that it restates, or else the next free number.
-- Returns a warning for each that nothing but its megawatts, or their being different, has decided.
CREATE OR REPLACE FUNCTION loading.number_sales(of_load integer) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    ids jsonb := '{}';  -- by the ID that the file alone gave
    unsure jsonb := '{}';
    taken text[] := '{}';
    pair record;
    sale record;
    new_id text;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_temp.staged AS s WHERE s.sale IS NOT NULL) THEN
        RETURN;
    END IF;
    FOR pair IN SELECT * FROM loading.sale_pairs(of_load) WITH ORDINALITY ORDER BY is_same DESC, ordinality LOOP
        CONTINUE WHEN ids ? pair.staged_id OR pair.crr_id = ANY(taken);
        IF pair.is_same THEN
            ids := ids || jsonb_build_object(pair.staged_id, pair.crr_id);
            taken := taken || pair.crr_id;
        END IF;
        IF NOT pair.is_sure THEN
            unsure := unsure || jsonb_build_object(pair.staged_id, format(
                CASE WHEN pair.is_same
                    THEN 'the sale on line %s is for the same megawatts as %s of load %s, and was taken for that sale. '
                        || 'If they are two, tell them apart in a Deal column of both files'
                    ELSE 'the sale on line %s counts beside %s of load %s. '
                        || 'If it corrects that sale, give both the same number in a Deal column, or `unload %3$s`'
                END, pair.line, pair.crr_id, pair.other_load_id
            ));
        END IF;
    END LOOP;

    taken := taken || ARRAY(
        SELECT DISTINCT crr_id::text FROM input.held
        WHERE versions @> (SELECT state.holdings_now()) AND table_name = 'holding' AND crr_id LIKE '%-SALE-%'
    );
    FOR sale IN
        SELECT s.crr_id, s.sale ->> 'of' AS stem FROM pg_temp.staged AS s
        WHERE s.sale IS NOT NULL AND NOT ids ? s.crr_id GROUP BY 1, 2 ORDER BY min(line)
    LOOP
        new_id := sale.stem;
        FOR number IN 2..cardinality(taken) + 2 LOOP
            EXIT WHEN new_id <> ALL(taken);
            new_id := sale.stem || '-' || number;
        END LOOP;
        ids := ids || jsonb_build_object(sale.crr_id, new_id);
        taken := taken || new_id;
    END LOOP;
    UPDATE pg_temp.staged AS s SET crr_id = ids ->> s.crr_id WHERE s.sale IS NOT NULL;
    RETURN QUERY SELECT value FROM jsonb_each_text(unsure) ORDER BY key;
END
$$;
