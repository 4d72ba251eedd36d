-- The values behind the disputes $4, on the statements $5, which have the shadow runs $6. Of each, the $7 largest.
WITH ranked AS (
    SELECT
        dispute_id, d.shadow_run_id, trade_date, e.bill_determinant_name, e.unit, e.keys, e.published_value,
        e.overcharge, e.in_question, e.compared_with, e.note, e.file, e.line,
        round(e.computed_value, CASE e.unit WHEN '$' THEN 2 ELSE 6 END) AS computed_value,
        count(*) OVER (PARTITION BY dispute_id) AS value_count,
        row_number() OVER (
            PARTITION BY dispute_id
            ORDER BY
                abs(coalesce(e.overcharge, e.in_question)) DESC NULLS LAST, e.trade_hour ASC, e.trade_interval ASC,
                e.keys ASC
        ) AS place
    FROM unnest($4::integer[], $5::text[], $6::integer[]) AS d (dispute_id, statement_label, shadow_run_id)
    INNER JOIN settlement.dispute_evidence AS e USING (dispute_id)
    WHERE
        trade_date BETWEEN $1 AND $2 AND coalesce(e.ba_id = any($3::text[]), TRUE)
        AND d.statement_label IS NOT DISTINCT FROM e.statement_label
)

SELECT * FROM ranked
WHERE place <= coalesce($7::integer, place)
ORDER BY dispute_id, place
