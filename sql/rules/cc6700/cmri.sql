-- The `cmri` basis: CMRI's revenue adjustment report, with a holder's obligations pooled under crr_id 0.

-- Several checks ask this, and the details are long.
CREATE OR REPLACE VIEW cc6700.cmri_crr AS
SELECT DISTINCT run_id, trade_date, ba_id, crr_id FROM used.cmri_detail;

CALL catalog.add_step('cc6700.cmri_crr', 6700, 'The CRRs that CMRI''s details name.');

-- The aggregated report where the BA has it, else the details. Grain: B z H' M a' e' m d h, and product.
CREATE OR REPLACE VIEW cc6700.cmri_unit_hour AS
WITH reported AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        product_type, notional, offset_revenue, clawback, circular
    FROM used.cmri_summary
    UNION ALL
    SELECT
        d.run_id, d.trade_date, d.trade_hour, d.ba_id, d.crr_id, d.hedge_type, d.crr_type, d.constraint_id,
        d.contingency_id, d.product_type, d.notional, d.offset_revenue, d.clawback, d.circular
    FROM used.cmri_detail AS d
    WHERE NOT EXISTS (
        SELECT 1 FROM used.cmri_summary AS s
        WHERE s.run_id = d.run_id AND s.trade_date = d.trade_date AND s.ba_id = d.ba_id AND s.trade_hour = d.trade_hour
    )
),

pooled AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, hedge_type, constraint_id, contingency_id, product_type,
        CASE WHEN hedge_type = 'OPT' THEN crr_id ELSE '0' END AS crr_id,
        CASE WHEN hedge_type = 'OPT' OR crr_type = 'MT_TOR' THEN crr_type ELSE '' END AS crr_type,
        notional, nullif(offset_revenue, 0) AS offset_revenue, clawback, circular
    FROM reported
)

SELECT
    run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, product_type,
    sum(notional) AS notional, sum(clawback) AS clawback, sum(circular) AS circular,
    sum(offset_revenue) AS summed_offset, count(offset_revenue) AS offset_count,
    min(offset_revenue) AS lowest_offset, max(offset_revenue) AS highest_offset,
    min(notional) FILTER (WHERE offset_revenue IS NOT NULL) AS lowest_notional,
    max(notional) FILTER (WHERE offset_revenue IS NOT NULL) AS highest_notional, count(*) AS row_count
FROM pooled
GROUP BY
    run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, product_type;

CALL catalog.add_step('cc6700.cmri_unit_hour', 6700, 'CMRI''s rows, pooled.', workings => ARRAY[
    ['notional', 'CMRIPooledNotionalRevenue', '$', 'CC 6700 3.4 row 2', 'Notional revenue of the unit.'],
    ['clawback', 'CMRIPooledClawbackRevenue', '$', 'CC 6700 3.4 row 2', 'Clawback of the unit.'],
    ['circular', 'CMRIPooledCircularRevenue', '$', 'CC 6700 3.4 row 2', 'Circular schedule revenue of the unit.'],
    ['summed_offset', 'CMRISummedOffset', '$', 'Ours', 'The rows'' offsets added up, repeats included.'],
    ['lowest_offset', 'CMRILowestOffset', '$', 'Ours', 'The lowest offset on the unit''s rows.'],
    ['highest_offset', 'CMRIHighestOffset', '$', 'Ours', 'The highest offset on the unit''s rows.'],
    ['lowest_notional', 'CMRILowestNotional', '$', 'Ours', 'The lowest notional on a row with an offset.'],
    ['highest_notional', 'CMRIHighestNotional', '$', 'Ours', 'The highest notional on a row with an offset.']
], is_public => FALSE);

-- The report may repeat one offset on each CRR's row. True shares follow the notional, so equal offsets beside unequal
-- notionals are one figure, and count once. Beside equal notionals they count once too, as a guess, unless the same
-- report shows elsewhere that its offsets are per row. A figure repeated across units is shared by notional.
CREATE OR REPLACE VIEW cc6700.cmri_offset_hour AS
WITH compared AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        product_type, summed_offset, highest_offset,
        offset_count > 1 AND lowest_offset = highest_offset AS repeats_in_unit,
        count(*) OVER same_case > 1 AND min(lowest_offset) OVER same_case = max(highest_offset) OVER same_case
            AS repeats_across_units,
        lowest_notional < highest_notional AS differs_in_unit,
        min(lowest_notional) OVER same_case < max(highest_notional) OVER same_case AS differs_across_units,
        bool_or(lowest_offset < highest_offset) OVER (PARTITION BY run_id, trade_date, ba_id) AS report_is_per_row,
        coalesce(
            rule.divide(greatest(notional, 0), sum(greatest(notional, 0)) OVER same_case),
            rule.divide(1, count(*) OVER same_case)
        ) AS notional_share
    FROM result.cc6700_cmri_unit_hour
    WHERE offset_count > 0
    WINDOW same_case AS (
        PARTITION BY run_id, trade_date, trade_hour, ba_id, constraint_id, contingency_id, product_type
    )
),

judged AS (
    SELECT
        run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        product_type, summed_offset, highest_offset, notional_share,
        CASE
            WHEN repeats_across_units AND (differs_across_units OR NOT report_is_per_row) THEN 'across units'
            WHEN repeats_in_unit AND (differs_in_unit OR NOT report_is_per_row) THEN 'in the unit'
        END AS repeated,
        NOT coalesce(differs_in_unit OR repeats_across_units AND differs_across_units, FALSE) AS is_guess
    FROM compared
)

SELECT
    run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, product_type,
    repeated IS NOT NULL AS is_repeated, repeated IS NOT NULL AND is_guess AS is_guess,
    CASE repeated
        WHEN 'across units' THEN highest_offset * notional_share
        WHEN 'in the unit' THEN highest_offset
        ELSE summed_offset
    END AS offset_revenue
FROM judged;

CALL catalog.add_step('cc6700.cmri_offset_hour', 6700, 'CMRI''s offsets, each counted once.', workings => ARRAY[
    ['offset_revenue', 'CMRIPooledOffsetRevenue', '$', 'Ours', 'Offset of the unit, without repeats.']
], is_public => FALSE);

-- CMRI's sign for the two adjustments is not known, and neither can raise a payment. So where a holder's total on a
-- case is negative, its rows are read with the other sign. Grain: B z H' M a' e' m d.
CREATE OR REPLACE VIEW cc6700.cmri_day AS
WITH unit AS (
    SELECT
        run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
        sum(u.notional) AS notional_value, sum(o.offset_revenue) AS offset_revenue,
        sum(u.clawback) AS clawback, sum(u.circular) AS circular
    FROM result.cc6700_cmri_unit_hour AS u
    LEFT JOIN result.cc6700_cmri_offset_hour AS o
        USING (
            run_id, trade_date, trade_hour, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id,
            product_type
        )
    GROUP BY run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id
),

signed AS (
    SELECT
        unit.*, sum(clawback) OVER same_case < 0 AS is_clawback_negative,
        sum(circular) OVER same_case < 0 AS is_circular_negative
    FROM unit
    WINDOW same_case AS (PARTITION BY run_id, trade_date, ba_id, constraint_id, contingency_id)
)

SELECT
    run_id, trade_date, ba_id, crr_id, hedge_type, crr_type, constraint_id, contingency_id, notional_value,
    offset_revenue, is_clawback_negative, is_circular_negative,
    CASE WHEN is_clawback_negative THEN -clawback ELSE clawback END AS clawback_revenue,
    CASE WHEN is_circular_negative THEN -circular ELSE circular END AS circular_revenue
FROM signed;

CALL catalog.add_step('cc6700.cmri_day', 6700, 'The four daily inputs, from CMRI.', workings => ARRAY[
    ['notional_value', 'CMRIDailyNotionalValue', '$', 'CC 6700 3.4 row 12', 'Notional value of the day.'],
    ['offset_revenue', 'CMRIDailyOffsetRevenue', '$', 'CC 6700 3.4 row 13', 'Offset of the day.'],
    ['clawback_revenue', 'CMRIDailyClawbackRevenue', '$', 'CC 6700 3.4 row 14', 'Clawback of the day.'],
    ['circular_revenue', 'CMRIDailyCircularRevenue', '$', 'CC 6700 3.4 row 15', 'Circular schedules of the day.']
]);

CREATE OR REPLACE VIEW cc6700.check_cmri_signs AS
SELECT
    run_id, trade_date, d.ba_id, 6700 AS charge_code, 'warning' AS severity, 'negative_adjustment' AS kind,
    format(
        'CMRI''s %s revenue is negative on %s. An adjustment never raises a payment, so $%s was deducted.',
        a.name, dim.list(array_agg(d.constraint_id)), rule.cents(sum(a.amount))
    ) AS message
FROM result.cc6700_cmri_day AS d
CROSS JOIN
    LATERAL (
        VALUES
        ('clawback', d.is_clawback_negative, d.clawback_revenue),
        ('circular scheduling', d.is_circular_negative, d.circular_revenue)
    ) AS a (name, is_negative, amount)
WHERE a.is_negative
GROUP BY run_id, trade_date, d.ba_id, a.name;

CALL catalog.add_check('cc6700.check_cmri_signs', 6700, 'CMRI adjustments that were read with the other sign.');
