-- What was booked, and when.

CREATE OR REPLACE VIEW settlement.journal WITH (security_barrier) AS
SELECT posted_on, posted_by, trade_month, ba_id, charge_code, amount, is_true_up, entry_id, memo
FROM state.journal
WHERE access.allows(ba_id, (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.journal', 'What `accrual --post` has booked. It is never changed.', ARRAY[
    ['posted_on', 'The day of the posting, by the Pacific clock.'],
    ['posted_by', 'Who posted it.'],
    ['amount', 'What accrual.likely had changed by. With CAISO''s sign: positive is an expense.'],
    ['is_true_up', 'Whether the BA''s month had been posted before.'],
    ['entry_id', 'A higher one is later. It never changes, so an import can tell what it already has.'],
    ['memo', 'What the entry is for, and what the figure lacked.']
]);

-- A BA's ID that has since become another's has no accrual, so its entries are reversed.
CREATE OR REPLACE FUNCTION desk.post(month date, only_bas text[]) RETURNS SETOF settlement.journal
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    allowed text[] := access.analysts_bas();
    first_day date := dim.month_of(month);
    due text;
BEGIN
    PERFORM meta.hold_code(), pg_advisory_xact_lock(hashtext('caiso_settle.journal'));
    IF NOT allowed @> only_bas THEN
        RAISE EXCEPTION 'This login may post only for BA %. Nothing was posted.', dim.list(allowed);
    END IF;
    due := dim.list(ARRAY(
        SELECT day FROM books.due_days(first_day, dim.month_end(month), NULL, TRUE)
        UNION SELECT day FROM books.due_closes(first_day, dim.month_end(month))
        UNION
        SELECT d.day FROM desk.share_period(first_day) AS p
        CROSS JOIN books.due_days(p.first_day, p.last_day, '{cmri_detail,cmri_summary}', FALSE) AS d
    ));
    IF due IS NOT NULL THEN
        RAISE EXCEPTION 'Nothing was posted, as this has first to be settled: %.', due
            USING hint = 'That takes the owner''s login. To go on without what is missing: settle --allow-missing';
    END IF;

    RETURN QUERY
    WITH posted AS (
        SELECT ba_id, charge_code, sum(amount) AS amount FROM state.journal WHERE trade_month = first_day GROUP BY 1, 2
    )

    INSERT INTO state.journal (posted_on, trade_month, ba_id, charge_code, amount, is_true_up, memo)
    SELECT
        dim.today(), first_day, ba_id, charge_code, coalesce(a.likely, 0) - coalesce(p.amount, 0), k.is_true_up,
        concat_ws(
            '; ',
            concat_ws(
                ' ', to_char(month, 'YYYY-MM'), 'CC', charge_code,
                CASE WHEN k.is_true_up THEN 'true-up' ELSE 'accrual' END
            ),
            CASE WHEN a.is_before_deficits THEN 'before deficits' END, CASE WHEN NOT a.is_complete THEN 'incomplete' END,
            'days not settled: ' || nullif(a.unsettled_days, 0)
        )
    FROM (SELECT * FROM settlement.accrual WHERE trade_month = first_day) AS a
    FULL JOIN posted AS p USING (ba_id, charge_code)
    CROSS JOIN LATERAL (SELECT ba_id IN (SELECT e.ba_id FROM posted AS e)) AS k (is_true_up)
    WHERE
        coalesce(a.likely, 0) <> coalesce(p.amount, 0) AND access.allows(ba_id, allowed)
        AND (access.allows(ba_id, only_bas) OR access.allows(dim.main_ba(ba_id, state.same_ba()), only_bas))
    ORDER BY dim.id_order(ba_id), charge_code
    RETURNING posted_on, posted_by, trade_month, ba_id, charge_code, amount, is_true_up, entry_id, memo;
END
$$;

CREATE OR REPLACE FUNCTION settlement.post(month date, ba_ids text[] DEFAULT NULL)
RETURNS SETOF settlement.journal LANGUAGE sql
BEGIN ATOMIC
    SELECT * FROM desk.post(month, ba_ids);  -- noqa: AM04
END;
REVOKE ALL ON FUNCTION settlement.post FROM public;
COMMENT ON FUNCTION settlement.post IS
'Adds to the journal what accrual.likely has changed by since the month was last posted, and returns the new entries.';
