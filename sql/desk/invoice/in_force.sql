-- Which invoice lines are in force. An item is what one invoice bills a BA for one trade date, statement and code.
-- The latest load that has an item speaks for it, and a --replace speaks for the whole of each invoice that it has.

-- A monthly charge is matched by its month, whichever day of it the invoice names. An invoice's number is shown as
-- first spelled. `label` is that of the statement that a line bills, as the statement spells it; CC 6799 has none.
CREATE OR REPLACE VIEW invoice.loaded_line AS
SELECT
    load_id, i.line,
    (
        SELECT f.invoice_number FROM input.invoice_line AS f
        WHERE dim.invoice_key(f.invoice_number) = dim.invoice_key(i.invoice_number)
        ORDER BY f.load_id, f.line LIMIT 1
    ) AS invoice_number,
    i.invoice_date, i.due_date, k.ba_id, i.trade_date, i.statement_label, i.charge_code, i.amount, k.ledger_date,
    CASE WHEN i.charge_code = 6799 THEN '' ELSE coalesce(
        dim.label_among(i.statement_label, array(
            SELECT s.statement_label FROM state.statement AS s WHERE s.trade_date = k.ledger_date AND s.ba_id = k.ba_id
        )),
        dim.label_key(i.statement_label)
    ) END AS label,
    c.period, l.path, l.command_id, l.replaces, dim.invoice_key(i.invoice_number) AS number_key, i.is_credit
FROM input.invoice_line AS i
INNER JOIN input.load AS l USING (load_id)
LEFT JOIN (
    SELECT charge_code, period FROM rule.charge_code
    UNION
    SELECT 6799 AS charge_code, 'month' AS period
) AS c ON i.charge_code = c.charge_code
CROSS JOIN
    LATERAL (
        SELECT
            dim.main_ba(i.ba_id, (SELECT t.same_ba FROM state.setting AS t)) AS ba_id,
            CASE c.period WHEN 'month' THEN dim.month_end(i.trade_date) ELSE i.trade_date END AS ledger_date
    ) AS k
WHERE NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = i.load_id);

-- Each line, with the later loads that it has given way to. A credit note of another date is another document.
CREATE OR REPLACE VIEW invoice.weighed_line AS
SELECT
    l.*,  -- noqa: AM04
    array(
        SELECT DISTINCT later.load_id FROM invoice.loaded_line AS later
        WHERE
            later.number_key = l.number_key AND later.load_id > l.load_id AND later.ba_id = l.ba_id
            AND (later.is_credit = l.is_credit OR later.invoice_date = l.invoice_date) AND (
                later.replaces AND later.command_id <> l.command_id
                OR later.ledger_date = l.ledger_date AND later.charge_code = l.charge_code AND later.label = l.label
            )
    ) AS by_loads
FROM invoice.loaded_line AS l;

CREATE OR REPLACE VIEW invoice.line AS
SELECT
    load_id, line, invoice_number, invoice_date, due_date, ba_id, trade_date, statement_label, charge_code, amount,
    ledger_date, label, period, path, command_id, replaces
FROM invoice.weighed_line
WHERE by_loads = '{}';

CREATE OR REPLACE PROCEDURE invoice.store_staged(new_load integer) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO input.invoice_line
    SELECT
        new_load, line, invoice_number, invoice_date, due_date, ba_id, trade_date, statement_label, charge_code, amount,
        is_credit
    FROM pg_temp.staged;

    INSERT INTO input.slice (load_id, table_name, ba_id, first_date, last_date, row_count)
    SELECT new_load, 'invoice_line', ba_id, min(trade_date), max(trade_date), count(*)
    FROM pg_temp.staged
    GROUP BY ba_id;
END
$$;

-- How each item of a load's invoices stands with the load and without it. `kind` is added, changed, dropped, or
-- lacking for an item that the load does not have and leaves as it was.
CREATE OR REPLACE FUNCTION invoice.differences(of_load integer)
RETURNS TABLE (kind text, what text, line integer, other_load_id integer, other_line integer) LANGUAGE sql STABLE AS $$
    WITH candidate AS (
        SELECT
            l.*, l.load_id = of_load AS is_own, l.by_loads = '{}' AS stands_with,
            l.load_id <> of_load AND l.by_loads <@ ARRAY[of_load] AS stands_without,
            (l.invoice_date, l.due_date, l.amount)::text AS facts
        FROM invoice.weighed_line AS l
        WHERE EXISTS (
            SELECT FROM invoice.loaded_line AS own
            WHERE own.load_id = of_load AND own.number_key = l.number_key AND own.ba_id = l.ba_id
                AND (own.is_credit = l.is_credit OR own.invoice_date = l.invoice_date)
        )
    ),

    item AS (
        SELECT
            format(
                'invoice %s, %s %s, CC %s', invoice_number, to_char(ledger_date, 'YYYY-MM-DD'), label, charge_code
            ) AS what,
            array_agg(facts ORDER BY facts) FILTER (WHERE stands_with) AS with_it,
            array_agg(facts ORDER BY facts) FILTER (WHERE stands_without) AS without_it,
            min(line) FILTER (WHERE is_own) AS line,
            min(load_id) FILTER (WHERE stands_without) AS other_load_id,
            min(line) FILTER (WHERE stands_without) AS other_line
        FROM candidate
        GROUP BY invoice_number, ba_id, ledger_date, label, charge_code
    )

    SELECT
        CASE
            WHEN without_it IS NULL THEN 'added'
            WHEN with_it IS NULL THEN 'dropped'
            WHEN with_it <> without_it THEN 'changed'
            ELSE 'lacking'
        END,
        what, line, other_load_id, other_line
    FROM item
    WHERE with_it IS DISTINCT FROM without_it OR line IS NULL AND with_it IS NOT NULL
    ORDER BY what
$$;
