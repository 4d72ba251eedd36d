-- The rows of disputes.sql, given as JSON in $3, summed for each BA and in all. An error in the BA's favour is kept
-- apart, so `amount` = `recovered` + `claimable` + `lapsed` + `fell_away`. The last went away with nothing paid
-- back.
WITH listed AS (
    SELECT d.*, NOT is_question AND merged_into IS NULL AS is_dispute, status IN ('open', 'filed') AS is_live
    FROM
        json_to_recordset($3::json) AS d (
            trade_date date, ba_id text, status text, is_question boolean, merged_into integer, is_upper_bound boolean,
            amount numeric, recovered numeric, outstanding numeric, claimed numeric, asked numeric
        )
    WHERE trade_date BETWEEN $1 AND $2
),

summed AS (
    SELECT
        ba_id, count(*) FILTER (WHERE is_dispute) AS dispute_count,
        count(*) FILTER (WHERE status = 'unconfirmed') AS question_count,
        count(*) FILTER (WHERE amount IS NULL AND (is_dispute OR status = 'unconfirmed')) AS unpriced_count,
        bool_or(is_upper_bound AND (is_live OR status = 'unconfirmed')) AS is_upper_bound,
        coalesce(sum(amount) FILTER (WHERE is_dispute AND amount > 0), 0.00) AS amount,
        coalesce(sum(recovered) FILTER (WHERE is_dispute AND amount > 0), 0.00) AS recovered,
        coalesce(sum(least(claimed, outstanding)) FILTER (WHERE is_dispute AND is_live AND amount > 0), 0.00)
            AS claimable,
        coalesce(sum(amount - recovered - outstanding) FILTER (WHERE is_dispute AND amount > 0), 0.00) AS fell_away,
        coalesce(-sum(outstanding) FILTER (WHERE is_dispute AND amount < 0), 0.00) AS in_favour,
        coalesce(sum(asked) FILTER (WHERE status = 'unconfirmed' AND asked > 0), 0.00) AS asked_against,
        coalesce(-sum(asked) FILTER (WHERE status = 'unconfirmed' AND asked < 0), 0.00) AS asked_in_favour
    FROM listed
    GROUP BY rollup (ba_id)
)

SELECT *, amount - recovered - claimable - fell_away AS lapsed FROM summed
ORDER BY length(ba_id), ba_id
