-- CC 6750's awards and QSP, from a scheduler's award sheet and resource list.

-- A BA that the resource list names comes first, then the sheet's. An hour that was loaded again under another BA
-- counts once.
CREATE OR REPLACE VIEW cc6750.sheet_row AS
SELECT
    run_id, trade_date, s.trade_hour, resource_id, r.resource_type, r.baa_id, s.ba_id AS sheet_ba_id,
    CASE WHEN r.names_ba THEN r.ba_id ELSE coalesce(nullif(s.ba_id, ''), r.ba_id, '') END AS ba_id,
    s.award_mw, s.qsp_mw
FROM used.reg_up_sheet_hour AS s
LEFT JOIN used.resource AS r USING (run_id, trade_date, resource_id)
WHERE
    NOT EXISTS (
        SELECT 1 FROM used.reg_up_sheet_hour AS later
        WHERE
            later.run_id = s.run_id AND later.trade_date = s.trade_date AND later.trade_hour = s.trade_hour
            AND later.resource_id = s.resource_id AND later.ba_id <> s.ba_id AND later.load_ids[1] > s.load_ids[1]
    );

-- An award takes the attributes of its resource's unpaid capacity, so that the two meet in the refund.
-- Grain: B r t F' S' a' Q' m d h.
CREATE OR REPLACE VIEW cc6750.sheet_award AS
WITH unpaid AS (
    SELECT DISTINCT ON (run_id, trade_date, resource_id)
        run_id, trade_date, resource_id, component_type, component_subtype, constraint_id
    FROM used.reg_up_award_hour
    WHERE no_pay_bid_quantity <> 0 OR no_pay_qsp_quantity <> 0
    ORDER BY run_id, trade_date, resource_id, component_type, component_subtype, constraint_id
)

SELECT
    run_id, trade_date, s.trade_hour, s.ba_id, resource_id, s.resource_type, s.baa_id,
    coalesce(u.component_type, '') AS component_type, coalesce(u.component_subtype, '') AS component_subtype,
    coalesce(u.constraint_id, '') AS constraint_id, s.award_mw AS da_reg_up_award,
    s.qsp_mw AS da_reg_up_non_contract_eligible_qsp
FROM cc6750.sheet_row AS s
LEFT JOIN unpaid AS u USING (run_id, trade_date, resource_id)
WHERE s.resource_type IS NOT NULL AND s.ba_id <> '';

CALL catalog.add_step('cc6750.sheet_award', 6750, 'The award sheet, with each resource''s type.', workings => ARRAY[
    ['da_reg_up_award', 'SheetRegUpAward', 'MW', 'CC 6750 3.5 row 1', 'The award of a listed resource.'],
    ['da_reg_up_non_contract_eligible_qsp', 'SheetRegUpQSP', 'MW', 'CC 6750 3.5 row 2', 'Its QSP.']
], needs => '{used.reg_up_sheet_hour}');

CREATE OR REPLACE VIEW cc6750.check_sheet AS
SELECT
    run_id, trade_date, s.ba_id, 6750 AS charge_code, f.severity, f.kind,
    format(f.wording, s.resource_id, dim.list(array_agg(s.trade_hour)), min(s.sheet_ba_id)) AS message
FROM cc6750.sheet_row AS s
CROSS JOIN
    LATERAL (
        VALUES
        (
            s.resource_type IS NULL, 'gap', 'unknown_resource',
            'Resource %s is not in the resource list on this day, so its award in hour %s is left out. Add it.'
        ),
        (
            s.resource_type IS NOT NULL AND s.ba_id = '', 'gap', 'unknown_ba',
            'No file says whose resource %s is, so its award in hour %s is left out. Add ba_id to the resource list.'
        ),
        (
            s.sheet_ba_id NOT IN ('', s.ba_id), 'warning', 'other_ba',
            'The award of resource %s in hour %s was loaded for BA %s, but counts for the BA in the resource list.'
        )
    ) AS f (applies, severity, kind, wording)
WHERE f.applies AND (s.award_mw <> 0 OR s.qsp_mw <> 0)
GROUP BY run_id, trade_date, s.ba_id, s.resource_id, f.severity, f.kind, f.wording;

CALL catalog.add_check(
    'cc6750.check_sheet', 6750, 'Awards of resources that are not listed.', needs => '{used.reg_up_sheet_hour}'
);
