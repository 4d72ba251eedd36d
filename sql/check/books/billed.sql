-- What a statement bills: each BA's published amount for each code, summed to the day, with its pass-through bills.

-- The code that each determinant belongs to, where it belongs to one, and its part in the billed amount.
CREATE OR REPLACE FUNCTION books.billed_parts(day date) RETURNS TABLE (name text, charge_code integer, part text)
LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (d.name)
        d.name, coalesce(b.charge_code, t.charge_code, s.charge_code),
        CASE
            WHEN d.name = b.amount THEN 'amount' WHEN d.name = b.held THEN 'held' WHEN d.name = b.or_sum_of THEN 'terms'
            WHEN d.name = b.pass_through THEN 'pass_through'
        END
    FROM books.determinant AS d
    LEFT JOIN books.billing_on(day) AS b ON d.name IN (b.amount, b.held, b.pass_through, b.or_sum_of)
    LEFT JOIN catalog.input_table AS t ON d.table_name = t.name
    LEFT JOIN catalog.step AS s ON d.relation = s.target AND s.replaces IS NULL
    ORDER BY d.name, d.origin
$$;

-- The outputs that a statement published.
CREATE OR REPLACE FUNCTION books.published(load_parts books.load_part[]) RETURNS books.value[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY(
        SELECT v FROM books.input_table AS t, unnest(books.loaded(t, books.side(load_parts, FALSE))) AS v
        WHERE t.is_output
    )
$$;

-- A row for each code of every BA that has a statement. A code that every statement has was billed 0 if it is absent,
-- or is worked out and never paid. Otherwise `billed` is null without the amount. `row_count` is the amount's.
CREATE OR REPLACE FUNCTION books.billed(
    load_parts books.load_part[], published books.value[], day date, run_period text
) RETURNS TABLE (ba_id text, charge_code integer, billed numeric, row_count bigint, is_absent boolean)
LANGUAGE sql STABLE AS $$
    WITH load_part AS MATERIALIZED (
        SELECT s.ba_id, s.table_name, t.charge_code, s.statement_label IS NOT NULL OR t.is_output AS is_statement
        FROM unnest(books.side(load_parts, FALSE)) AS s
        INNER JOIN books.input_table AS t ON s.table_name = t.name
        WHERE s.ba_id <> ''
    ),

    pass_through AS MATERIALIZED (
        SELECT t FROM books.input_table AS t
        WHERE t.name IN (
            SELECT d.table_name FROM books.determinant AS d
            INNER JOIN books.billing_on(day) AS b ON d.name = b.pass_through
        )
    ),

    item AS (
        SELECT keys ->> 'ba_id' AS ba_id, p.charge_code, coalesce(p.part, 'output') AS part, value
        FROM (
            SELECT * FROM unnest(published)
            UNION ALL
            SELECT v.* FROM pass_through, unnest(books.loaded(t, books.side(load_parts, FALSE))) AS v
        ) AS stated
        INNER JOIN books.billed_parts(day) AS p USING (name)
        UNION ALL
        SELECT ba_id, charge_code, 'input', NULL FROM load_part
        WHERE table_name NOT IN (SELECT (t).name FROM pass_through)
    ),

    summed AS (
        SELECT
            ba_id, charge_code, bool_or(part = 'input') AS has_inputs, bool_or(part = 'output') AS is_worked_out,
            coalesce(sum(value) FILTER (WHERE part = 'amount'), sum(value) FILTER (WHERE part = 'terms')) AS amount,
            sum(value) FILTER (WHERE part = 'held') AS held,
            sum(value) FILTER (WHERE part = 'pass_through') AS pass_through,
            coalesce(nullif(count(*) FILTER (WHERE part = 'amount'), 0), count(*) FILTER (WHERE part = 'terms')) AS rows
        FROM item
        GROUP BY ba_id, charge_code
    )

    SELECT
        ba_id, charge_code,
        rule.cents(CASE
            WHEN s.amount IS NOT NULL THEN s.amount - coalesce(s.held, 0)
                + CASE WHEN b.includes_pass_through THEN 0 ELSE coalesce(s.pass_through, 0) END
            WHEN CASE WHEN s.is_worked_out THEN NOT b.is_expected ELSE s.has_inputs END THEN NULL
            ELSE coalesce(s.pass_through, CASE WHEN b.is_expected THEN 0 END)
        END),
        coalesce(s.rows, 0), s.ba_id IS NULL
    FROM (SELECT DISTINCT ba_id FROM load_part WHERE is_statement) AS ba
    CROSS JOIN (SELECT charge_code FROM rule.charge_code WHERE period = run_period) AS code
    LEFT JOIN books.billing_on(day) AS b USING (charge_code)
    LEFT JOIN summed AS s USING (ba_id, charge_code)
$$;

-- The same for a statement that has not been settled yet.
CREATE OR REPLACE FUNCTION books.billed_on(day date, run_period text, as_of text)
RETURNS TABLE (ba_id text, charge_code integer, billed numeric, is_absent boolean)
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
    WITH loaded AS MATERIALIZED (
        SELECT ARRAY(SELECT s FROM books.load_parts(day, run_period, as_of) AS s) AS load_parts
    )

    SELECT b.ba_id, b.charge_code, b.billed, b.is_absent
    FROM loaded, books.billed(load_parts, books.published(load_parts), day, run_period) AS b
$$;
