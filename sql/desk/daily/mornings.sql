-- What `daily` last saw of each line and dispute, so that it can tell what has moved since.

-- A morning looks only at the days that were touched since the last, and at those that it left for today.
CREATE OR REPLACE VIEW daily.looked_at AS
SELECT engine.touched_days('daily') AS days;

CALL engine.touch_on('dispute.event', $$(
    SELECT daterange(d.trade_date, d.trade_date, '[]') FROM dispute.dispute AS d WHERE d.dispute_id = changed.dispute_id
)$$);

-- A line whose statement could not be settled has no run, and is left as it was last seen.
CREATE OR REPLACE VIEW daily.line_change AS
SELECT trade_date, ba_id, charge_code, was, now
FROM (
    SELECT trade_date, ba_id, charge_code, s AS was FROM daily.seen_line AS s
    WHERE trade_date <@ (SELECT l.days FROM daily.looked_at AS l)
) AS seen
FULL JOIN (
    SELECT
        trade_date, ba_id, charge_code,
        (trade_date, ba_id, charge_code, shadow_run_id, shadow, statement_label, billed, verdict)::daily.seen_line
            AS now
    FROM books.ledger
    WHERE trade_date <@ (SELECT l.days FROM daily.looked_at AS l)
) AS standing USING (trade_date, ba_id, charge_code)
WHERE was IS DISTINCT FROM now AND ((now).verdict IS NULL OR (now).run_id IS NOT NULL);

CREATE OR REPLACE VIEW daily.dispute_change AS
SELECT dispute_id, trade_date, ba_id, charge_code, s AS was, now
FROM (
    SELECT
        dispute_id, trade_date, ba_id::text, charge_code,
        (dispute_id, outstanding, recovered, is_left, is_question)::daily.seen_dispute AS now
    FROM dispute.position
    WHERE trade_date <@ (SELECT l.days FROM daily.looked_at AS l)
) AS standing
LEFT JOIN daily.seen_dispute AS s USING (dispute_id)
WHERE s IS DISTINCT FROM now;

-- What is to count as seen once the notices have been printed. With `only_new`, just what was never seen.
CREATE OR REPLACE FUNCTION daily.unseen(only_new boolean DEFAULT FALSE) RETURNS jsonb LANGUAGE sql STABLE AS $$
    SELECT jsonb_build_object(
        'morning', CASE WHEN NOT (only_new AND EXISTS (SELECT FROM daily.morning)) THEN
            to_jsonb((TRUE, dim.today(), (SELECT coalesce(max(load_id), 0) FROM input.load))::daily.morning)
        END,
        'touches', ARRAY(SELECT touch_id FROM state.touched WHERE reader = 'daily' AND NOT only_new),
        'days', (SELECT days FROM daily.looked_at),
        'lines', ARRAY(
            SELECT coalesce(now, (trade_date, ba_id, charge_code, NULL, NULL, NULL, NULL, NULL)::daily.seen_line)
            FROM daily.line_change WHERE NOT only_new OR was IS NULL
        ),
        'disputes', ARRAY(SELECT now FROM daily.dispute_change WHERE NOT only_new OR was IS NULL)
    )
$$;

-- The days in `left_for_next` have something that is said every morning, or that time alone will change.
CREATE OR REPLACE FUNCTION daily.note_as_seen(unseen jsonb, left_for_next date[] DEFAULT '{}') RETURNS void
LANGUAGE sql AS $$
    DELETE FROM state.touched WHERE touch_id IN (SELECT jsonb_array_elements(unseen -> 'touches')::bigint);
    INSERT INTO state.touched (reader, days)
    SELECT 'daily', range_agg(daterange(day, day, '[]')) FROM unnest(left_for_next) AS day HAVING count(*) > 0;

    INSERT INTO daily.morning
    SELECT * FROM jsonb_populate_record(NULL::daily.morning, nullif(unseen -> 'morning', 'null')) WHERE only_row
    ON CONFLICT (only_row) DO UPDATE SET day = excluded.day, last_load_id = excluded.last_load_id;

    DELETE FROM daily.seen_line WHERE (trade_date, ba_id, charge_code) IN (
        SELECT trade_date, ba_id, charge_code FROM jsonb_populate_recordset(NULL::daily.seen_line, unseen -> 'lines')
    );
    INSERT INTO daily.seen_line
    SELECT * FROM jsonb_populate_recordset(NULL::daily.seen_line, unseen -> 'lines') WHERE run_id IS NOT NULL;

    DELETE FROM daily.seen_dispute WHERE dispute_id IN (
        SELECT dispute_id FROM jsonb_populate_recordset(NULL::daily.seen_dispute, unseen -> 'disputes')
    );
    INSERT INTO daily.seen_dispute
    SELECT * FROM jsonb_populate_recordset(NULL::daily.seen_dispute, unseen -> 'disputes');
$$;
