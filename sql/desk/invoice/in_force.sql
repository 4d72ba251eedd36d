-- Which invoice lines are in force. An item is what one invoice bills a BA for one trade date, statement and code.
-- The latest load that has an item speaks for it, and a --replace speaks for the whole of each invoice that it has.

-- A monthly charge is matched by its month, whichever day of it the invoice names. An invoice's number is shown as
-- first spelled. `label` is that of the statement that a line bills, as the statement spells it.
CREATE OR REPLACE VIEW invoice.loaded_line AS
SELECT
    load_id, i.line,
    first_value(i.invoice_number) OVER (PARTITION BY dim.invoice_key(i.invoice_number) ORDER BY load_id, i.line)
        AS invoice_number,
    i.invoice_date, i.due_date, k.ba_id, i.trade_date, i.statement_label, i.charge_code, i.amount, k.ledger_date,
    coalesce(
        dim.label_among(i.statement_label, array(
            SELECT s.statement_label FROM state.statement AS s WHERE s.trade_date = k.ledger_date AND s.ba_id = k.ba_id
        )),
        dim.label_key(i.statement_label)
    ) AS label,
    c.period, l.path, l.command_id, l.replaces
FROM input.invoice_line AS i
INNER JOIN input.load AS l USING (load_id)
LEFT JOIN rule.charge_code AS c ON i.charge_code = c.charge_code
CROSS JOIN
    LATERAL (
        SELECT
            dim.main_ba(i.ba_id, (SELECT t.same_ba FROM state.setting AS t)) AS ba_id,
            CASE c.period WHEN 'month' THEN dim.month_end(i.trade_date) ELSE i.trade_date END AS ledger_date
    ) AS k
WHERE NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = i.load_id);

-- Each line that has given way, with each later load that it gave way to.
CREATE OR REPLACE VIEW invoice.overruled AS
SELECT earlier.load_id, earlier.line, later.load_id AS by_load_id
FROM invoice.loaded_line AS earlier
INNER JOIN invoice.loaded_line AS later USING (invoice_number, ba_id, ledger_date, label, charge_code)
WHERE later.load_id > earlier.load_id
UNION ALL
SELECT earlier.load_id, earlier.line, later.load_id AS by_load_id
FROM invoice.loaded_line AS earlier
INNER JOIN (SELECT DISTINCT invoice_number, ba_id, load_id, command_id FROM invoice.loaded_line WHERE replaces) AS later
    USING (invoice_number, ba_id)
WHERE later.load_id > earlier.load_id AND later.command_id <> earlier.command_id;

CREATE OR REPLACE VIEW invoice.line AS
SELECT l.*  -- noqa: AM04
FROM invoice.loaded_line AS l
WHERE NOT EXISTS (SELECT 1 FROM invoice.overruled AS o WHERE o.load_id = l.load_id AND o.line = l.line);

CREATE OR REPLACE PROCEDURE invoice.store_staged(new_load integer) LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO input.invoice_line
    SELECT
        new_load, line, invoice_number, invoice_date, due_date, ba_id, trade_date, statement_label, charge_code, amount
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
            l.*, l.load_id = of_load AS is_own, o.by_loads IS NULL AS stands_with,
            l.load_id <> of_load AND coalesce(o.by_loads = ARRAY[of_load], TRUE) AS stands_without,
            (l.invoice_date, l.due_date, l.amount)::text AS facts
        FROM invoice.loaded_line AS l
        LEFT JOIN (
            SELECT load_id, line, array_agg(DISTINCT by_load_id) AS by_loads FROM invoice.overruled GROUP BY 1, 2
        ) AS o USING (load_id, line)
        WHERE (l.invoice_number, l.ba_id) IN (
            SELECT own.invoice_number, own.ba_id FROM invoice.loaded_line AS own WHERE own.load_id = of_load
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
