-- Invoices that differ from their statements, as disputes. One line of the ledger has one in each direction, whichever
-- of its statements the invoices bill, so that a credit mends it under any label.

-- What a line's invoices have billed too much, as of each date on which one bore on it. What a statement should be
-- invoiced for counts from the first invoice that bills any of its codes.
CREATE OR REPLACE FUNCTION invoice.stages(day date) RETURNS TABLE (
    ba_id text, charge_code integer, stage integer, invoice_date date, invoice_number text, label text,
    invoiced numeric, excess numeric
) LANGUAGE plpgsql STABLE SET jit = off SET plan_cache_mode = force_generic_plan AS $$
#variable_conflict use_column
BEGIN
    RETURN QUERY
    WITH line AS MATERIALIZED (
        SELECT * FROM invoice.placed_line WHERE ledger_date = day
    ),

    term AS (
        SELECT ba_id, charge_code, invoice_date, invoice_number, label, amount, amount AS excess FROM line WHERE is_held
        UNION ALL
        SELECT d.ba_id, d.charge_code, first.invoice_date, first.invoice_number, d.label, 0, -d.amount
        FROM invoice.due AS d
        CROSS JOIN LATERAL (
            SELECT l.invoice_date, l.invoice_number FROM line AS l
            WHERE (l.ba_id, l.label) = (d.ba_id, d.label) AND (d.period = 'day' OR l.period = 'month')
            ORDER BY 1, 2 LIMIT 1
        ) AS first
        WHERE d.trade_date = day AND d.amount IS NOT NULL AND coalesce(
            (
                SELECT every(l.is_held) FROM line AS l
                WHERE (l.ba_id, l.charge_code, l.label) = (d.ba_id, d.charge_code, d.label)
            ),
            d.amount <> 0
        )
    )

    SELECT
        ba_id::text COLLATE "default", charge_code, row_number() OVER in_order::integer, invoice_date,
        dim.list(array_agg(invoice_number)) COLLATE "default", max(label) COLLATE "default",
        sum(sum(amount)) OVER in_order, sum(sum(excess)) OVER in_order
    FROM term
    GROUP BY ba_id, charge_code, invoice_date
    WINDOW in_order AS (PARTITION BY ba_id, charge_code ORDER BY invoice_date);
END
$$;

-- Brings a day's disputes about invoices into line. The caller holds dispute.lock_day.
CREATE OR REPLACE PROCEDURE dispute.store_invoice_amounts(day date) LANGUAGE sql AS $$
    DELETE FROM dispute.standing
    WHERE dispute_id IN (SELECT dispute_id FROM dispute.dispute WHERE trade_date = day AND is_invoice);
    UPDATE dispute.dispute SET ba_id = dim.main_ba(ba_id, state.same_ba())
    WHERE trade_date = day AND is_invoice AND ba_id <> dim.main_ba(ba_id, state.same_ba());

    WITH stage AS MATERIALIZED (
        SELECT
            s.*, direction, direction * greatest(direction * excess, 0.00) AS amount,
            first_value(invoice_number) OVER erring AS wrong_invoice, first_value(label) OVER erring AS wrong_label,
            max(direction * excess) OVER (PARTITION BY ba_id, charge_code, direction) > 0 AS is_dispute
        FROM invoice.stages(day) AS s, unnest('{1,-1}'::smallint[]) AS direction
        WINDOW erring AS (PARTITION BY ba_id, charge_code, direction ORDER BY direction * excess > 0 DESC, stage)
    ),

    known AS (
        SELECT min(dispute_id) AS dispute_id, ba_id, charge_code, direction FROM dispute.dispute
        WHERE trade_date = day AND is_invoice GROUP BY ba_id, charge_code, direction
    ),

    found AS (
        INSERT INTO dispute.dispute (trade_date, ba_id, charge_code, direction, is_invoice)
        SELECT DISTINCT day, ba_id, charge_code, direction, TRUE FROM stage
        WHERE is_dispute AND (ba_id, charge_code, direction) NOT IN (SELECT ba_id, charge_code, direction FROM known)
        ORDER BY ba_id, charge_code, direction DESC
        RETURNING dispute_id, ba_id, charge_code, direction
    )

    INSERT INTO dispute.standing (
        dispute_id, statement_no, statement_label, amount, disputable_amount, bill_determinant_name, trade_hours, keys,
        case_reason, description, invoice_number
    )
    SELECT
        d.dispute_id, stage, CASE WHEN amount = 0 THEN label ELSE wrong_label END, amount, amount,
        'invoice ' || wrong_invoice, 'all', '', 'Invoice does not match the statement',
        format(
            'For trade date %s, BA %s and charge code %s, invoice %s does not match %s. Up to invoice %s of %s, '
            || 'the invoices bill %s where %s is due, which is %s %s.',
            loading.iso(day), s.ba_id, s.charge_code, wrong_invoice,
            CASE WHEN wrong_label = '' THEN 'the proceeds that are retained' ELSE 'statement ' || wrong_label END,
            invoice_number, loading.iso(invoice_date), dispute.dollars(invoiced), dispute.dollars(invoiced - excess),
            dispute.dollars(abs(amount)), CASE direction WHEN 1 THEN 'against us' ELSE 'in our favour' END
        ),
        wrong_invoice
    FROM stage AS s
    INNER JOIN (SELECT * FROM known UNION ALL SELECT * FROM found) AS d USING (ba_id, charge_code, direction)
    WHERE is_dispute;
$$;

-- It is called when invoices are loaded or unloaded, and when a day is settled. CC 6799 is dated the month's last day.
CREATE OR REPLACE FUNCTION dispute.register_invoices(days date[]) RETURNS void LANGUAGE plpgsql
SET enable_nestloop = on SET enable_sort = on SET enable_mergejoin = on SET jit = off AS $$
DECLARE
    day date;
BEGIN
    FOR day IN
        SELECT DISTINCT each FROM unnest(days) AS given, unnest(ARRAY[given, dim.month_end(given)]) AS each
        WHERE each = given OR EXISTS (
            SELECT FROM input.invoice_line AS i LEFT JOIN rule.charge_code AS c USING (charge_code)
            WHERE i.trade_date BETWEEN dim.month_of(given) AND each AND (c.period = 'month' OR charge_code = 6799)
        )
        ORDER BY 1
    LOOP
        PERFORM dispute.lock_day(day);
        CONTINUE WHEN NOT EXISTS (
            SELECT FROM input.invoice_line
            WHERE trade_date BETWEEN CASE WHEN day = dim.month_end(day) THEN dim.month_of(day) ELSE day END AND day
        );
        CALL dispute.store_invoice_amounts(day);
        CALL dispute.record_changes(day);
    END LOOP;
END
$$;

-- The same for all that some loads' invoices bill, in any of their versions.
CREATE OR REPLACE FUNCTION dispute.register_loads(load_ids integer[]) RETURNS void LANGUAGE sql AS $$
    SELECT dispute.register_invoices(ARRAY(
        SELECT DISTINCT trade_date FROM input.invoice_line
        WHERE dim.invoice_key(invoice_number) IN (
            SELECT dim.invoice_key(invoice_number) FROM input.invoice_line WHERE load_id = ANY(load_ids)
        )
    ))
$$;
