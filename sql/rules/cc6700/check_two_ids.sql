-- One holder under two IDs would be paid twice.
-- Two owners within holdings, or within determinants, stop the run; cc6700.check_owners sees to that.
-- Pooled rows name no CRR. There the sign is letters that hold nothing, beside a number that CAISO reports nothing for.
CREATE OR REPLACE VIEW cc6700.check_two_ids AS
WITH named AS NOT MATERIALIZED (
    SELECT run_id, trade_date, ba_id, crr_id, TRUE AS is_held FROM used.holding
    UNION ALL
    SELECT run_id, trade_date, ba_id, crr_id, FALSE AS is_held FROM result.cc6700_cmri_crr
    UNION ALL
    SELECT DISTINCT run_id, trade_date, ba_id, crr_id, FALSE AS is_held FROM used.cmri_summary
    UNION ALL
    SELECT DISTINCT run_id, trade_date, ba_id, crr_id, FALSE AS is_held FROM used.crr_constraint_day
),

shared AS (
    SELECT run_id, trade_date, min(crr_id) AS crr_id, min(ba_id) AS one_id, max(ba_id) AS other_id
    FROM named
    WHERE crr_id NOT IN ('', '0')
    GROUP BY run_id, trade_date, ltrim(crr_id, '0')  -- a spreadsheet drops the zeros of 0071
    HAVING min(ba_id) <> max(ba_id)
),

holder AS (
    SELECT
        run_id, trade_date, ba_id, bool_or(is_held) AS holds, bool_or(NOT is_held) AS is_reported,
        bool_or(crr_id NOT IN ('', '0')) AS names_crrs
    FROM named
    GROUP BY run_id, trade_date, ba_id
),

one_sided AS (
    SELECT
        run_id, trade_date, array_agg(ba_id) FILTER (WHERE NOT is_reported) AS only_holding,
        array_agg(ba_id) FILTER (WHERE NOT holds AND NOT names_crrs) AS only_reported
    FROM holder
    GROUP BY run_id, trade_date
),

pair AS (
    SELECT
        run_id, trade_date, one_id, other_id,
        format('CRR %s stands under both %s and %s', dim.list(array_agg(crr_id)), one_id, other_id) AS sign
    FROM shared
    GROUP BY run_id, trade_date, one_id, other_id
    UNION ALL
    SELECT
        run_id, trade_date, least(h.ba_id, r.ba_id) AS one_id, greatest(h.ba_id, r.ba_id) AS other_id,
        format('%s has holdings but no report from CAISO, and %s a report but no holdings', h.ba_id, r.ba_id) AS sign
    FROM one_sided
    CROSS JOIN LATERAL unnest(only_holding) AS h (ba_id)
    CROSS JOIN LATERAL unnest(only_reported) AS r (ba_id)
    WHERE (h.ba_id ~ '^[0-9]+$') <> (r.ba_id ~ '^[0-9]+$')
)

SELECT
    run_id, trade_date, unnest(ARRAY[one_id, other_id]) AS ba_id, 6700 AS charge_code, 'warning' AS severity,
    'two_ids' AS kind,
    format(
        '%s, and each is settled. If they are one BA, say so once: caiso-settle config same-ba %s %s',
        sign, other_id, one_id
    ) AS message
FROM pair;

CALL catalog.add_check('cc6700.check_two_ids', 6700, 'One holder''s CRRs do not stand under two IDs.');
CALL catalog.skip_unless('cc6700.check_two_ids', 'engine.has_several_bas($1)');
