-- CC 6799. CAISO keeps the proceeds of a CRR bought at a negative price. CC 6798 may leave them out, or pay them for
-- CC 6799 to take back in the same month. A statement and its invoice may each do either.

-- Each day with such proceeds: how much of them its statement pays under CC 6798, and how much its invoices do.
CREATE OR REPLACE VIEW invoice.retained AS
SELECT
    trade_date, a.ba_id, a.stated,
    CASE
        WHEN i.amount IS NULL THEN a.stated
        WHEN abs(i.amount - a.net + a.retained) < abs(i.amount - a.net) THEN a.retained
        ELSE 0.00
    END AS invoiced
FROM state.current_run AS r
CROSS JOIN
    LATERAL (
        SELECT
            d.ba_id::text, rule.cents(-sum(d.retained_amount)) AS retained,
            rule.cents(-coalesce(sum(d.gross_amount), 0)) AS stated,
            rule.cents(sum(d.charge_amount) - coalesce(sum(d.gross_amount), 0)) AS net
        FROM result.account_award_day AS d
        WHERE d.run_id = r.run_id AND d.trade_date = r.trade_date
        GROUP BY d.ba_id HAVING sum(d.retained_amount) < 0
    ) AS a
CROSS JOIN
    LATERAL (
        SELECT sum(l.amount) AS amount FROM invoice.line AS l
        WHERE l.trade_date = r.trade_date AND l.ba_id = a.ba_id AND l.charge_code = 6798
    ) AS i
WHERE r.period = 'day';

CREATE OR REPLACE VIEW invoice.retained_month AS
SELECT dim.month_end(trade_date) AS trade_date, ba_id, sum(stated) AS stated, sum(invoiced) AS invoiced
FROM invoice.retained
GROUP BY dim.month_end(trade_date), ba_id;

-- What CC 6799 has still to bill, where a statement has CC 6798, and what an invoice that differs from its statement in
-- this takes from CC 6798.
CREATE OR REPLACE VIEW invoice.retained_to_come AS
SELECT
    m.trade_date, m.ba_id, m.stated - m.invoiced AS not_paid_out,
    m.invoiced - coalesce(
        (
            SELECT sum(i.amount) FROM invoice.line AS i
            WHERE
                i.trade_date BETWEEN dim.month_of(m.trade_date) AND m.trade_date AND i.ba_id = m.ba_id
                AND i.charge_code = 6799
        ),
        0
    ) AS stated
FROM invoice.retained_month AS m
WHERE EXISTS (
    SELECT 1 FROM state.statement AS s INNER JOIN result.compared_line AS c USING (comparison_id, ba_id)
    WHERE
        s.trade_date BETWEEN dim.month_of(m.trade_date) AND m.trade_date AND s.ba_id = m.ba_id AND c.charge_code = 6798
        AND c.billed IS NOT NULL
);
