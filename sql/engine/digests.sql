-- Digests of loaded values. Each is a sum over rows, so the order of a file's rows does not count.
--
-- A stack is the loads that give one table's rows for a day, in order of precedence:
--     {"table": ..., "same_ba": ..., "is_exact": ..., "layers": [{"load": 7, "date": ..., "bas": [...]}, ...]}
-- With `is_exact`, 1.5 and 1.50 differ: the decimals that a statement prints set how closely it is checked.

-- 128 bits, from two of PostgreSQL's own hashes: a cryptographic one would take several times as long.
CREATE OR REPLACE FUNCTION engine.row_digest(row_text text) RETURNS numeric LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT hashtextextended(row_text COLLATE "C", 1) * 18446744073709551616 + hashtextextended(row_text COLLATE "C", 2)
$$;

-- Of the values that a run would see in a stack: for each key and determinant, the latest layer's.
CREATE OR REPLACE FUNCTION engine.read_stack_digest(stack jsonb) RETURNS text LANGUAGE plpgsql STABLE
SET jit = off SET work_mem = '128MB' SET datestyle = 'ISO' AS $$
DECLARE
    t catalog.input_table := (SELECT i FROM catalog.input_table AS i WHERE i.name = stack ->> 'table');
    ba_id text := format('dim.main_ba(ba_id, %L)', stack ->> 'same_ba');
    keys text[] := array_replace(t.keys, 'ba_id', ba_id);
    is_one boolean := jsonb_array_length(stack -> 'layers') = 1;
    digest text;
BEGIN
    EXECUTE format(
        'SELECT concat(sum(engine.row_digest(row_text))) FROM (SELECT ROW(%s)::text FROM (%s) AS l %s OFFSET 0) '
        'AS r (row_text)',
        array_to_string(keys || ARRAY(
            SELECT format(
                CASE WHEN (stack -> 'is_exact')::boolean THEN '%s' ELSE 'trim_scale(%s)' END, format(
                    CASE WHEN is_one THEN '%I' ELSE '(max(ARRAY[layer, %I]) FILTER (WHERE %1$I IS NOT NULL))[2]' END,
                    name
                )
            )
            FROM unnest(t.value_columns) AS name
        ), ', '),
        (
            SELECT string_agg(format(
                'SELECT *, %s AS layer FROM input.%I WHERE load_id = %s AND trade_date = %L %s',
                l.layer, t.name, l.load, l.date,
                CASE WHEN 'ba_id' = ANY(t.keys) THEN format('AND %s = ANY(%L::text[])', ba_id, l.bas) END
            ), ' UNION ALL ')
            FROM ROWS FROM (jsonb_to_recordset(stack -> 'layers') AS (load integer, date text, bas text[]))
                WITH ORDINALITY AS l (load, date, bas, layer)
        ),
        CASE WHEN NOT is_one THEN format('GROUP BY (%s)', array_to_string(keys, ', ')) END
    ) INTO digest;
    RETURN digest;
END
$$;

CREATE OR REPLACE FUNCTION engine.stack_hash(stack jsonb) RETURNS bytea LANGUAGE sql STABLE AS $$
    SELECT sha256(convert_to(stack::text, 'UTF8'))
$$;

CREATE OR REPLACE FUNCTION engine.layers_alone(stack jsonb) RETURNS TABLE (place bigint, layer jsonb, alone jsonb)
LANGUAGE sql IMMUTABLE AS $$
    SELECT place, layer, jsonb_set(stack, '{layers}', jsonb_build_array(layer))
    FROM jsonb_array_elements(stack -> 'layers') WITH ORDINALITY AS l (layer, place)
$$;

-- A layer that a later one repeats adds nothing, so a file that was loaded thirty times is not read thirty times.
CREATE OR REPLACE FUNCTION engine.digest_of(stack jsonb) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    known text := (SELECT digest FROM engine.stack_digest WHERE stack_hash = engine.stack_hash(stack));
    layers jsonb;
BEGIN
    IF known IS NULL AND jsonb_array_length(stack -> 'layers') > 1 THEN
        SELECT jsonb_agg(layer ORDER BY place), min(digest) INTO layers, known
        FROM (
            SELECT DISTINCT ON (digest) place, layer, engine.digest_of(alone) AS digest
            FROM engine.layers_alone(stack) ORDER BY digest, place DESC
        ) AS distinct_layer;
        IF jsonb_array_length(layers) > 1 THEN
            RETURN engine.read_stack_digest(jsonb_set(stack, '{layers}', layers));
        END IF;
    END IF;
    RETURN coalesce(known, engine.read_stack_digest(stack));
END
$$;

CREATE OR REPLACE PROCEDURE engine.keep_digests(stacks jsonb[]) LANGUAGE sql AS $$
    INSERT INTO engine.stack_digest
    SELECT engine.stack_hash(stack), engine.digest_of(stack)
    FROM (SELECT DISTINCT unnest(stacks)) AS s (stack)
    WHERE NOT EXISTS (SELECT FROM engine.stack_digest WHERE stack_hash = engine.stack_hash(stack))
$$;

-- A holding counts by what it is on the day, and not by when its term starts or ends. An award's term counts too.
CREATE OR REPLACE FUNCTION engine.read_term_digest(term bigint) RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT coalesce(sum(engine.row_digest(row_text)), 0)
    FROM (
        SELECT ROW(
            table_name, ba_id, crr_id, source, sink, trim_scale(mw), time_of_use, hedge_type, crr_type, constraint_id,
            direction, book, CASE WHEN table_name = 'auction_award' THEN
                jsonb_build_array(auction, trim_scale(price), start_date, award_end_date)
            END
        )::text
        FROM input.held WHERE term_id = term
        OFFSET 0
    ) AS r (row_text)
$$;

CREATE OR REPLACE PROCEDURE engine.keep_term_digests() LANGUAGE sql AS $$
    INSERT INTO engine.term_digest
    SELECT term_id, engine.read_term_digest(term_id)
    FROM state.holding_term AS t
    WHERE
        versions @> (SELECT state.holdings_now())
        AND NOT EXISTS (SELECT FROM engine.term_digest AS d WHERE d.term_id = t.term_id)
$$;

CREATE OR REPLACE FUNCTION engine.digest_of_term(term bigint) RETURNS numeric LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN coalesce((SELECT digest FROM engine.term_digest WHERE term_id = term), engine.read_term_digest(term));
END
$$;

-- An award's cost is spread over its whole term, which may outlast its season.
CREATE OR REPLACE FUNCTION engine.days_of_term(t state.holding_term) RETURNS datemultirange LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE
        WHEN t.award_end_date >= lower(t.days)
            THEN t.days + multirange(daterange(lower(t.days), t.award_end_date, '[]'))
        ELSE t.days
    END
$$;
