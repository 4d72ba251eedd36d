-- CC 6750 on a statement. The charge type is the resource's amount; the BA's total is for reporting.
CALL books.add_billing(
    6750, 'BAHourlyDACongestionRegUpAmount', or_sum_of => 'DACongestionRegUpAmount',
    pass_through => 'PTBChargeAdjustmentDACongestionRegUpAmount',
    is_expected => TRUE, apart => '{trade_hour,resource_id}'
);

-- Shadow prices list only the hours that bound.
CALL books.add_absence('list', '{HourlyResourceDARegUpImportShadowPrice}');
CALL books.add_absence(
    'list', '{FMMIntervalResourceRTRegUpImportShadowPrice}', matters_with => 'DARegUpUndispatchableCapacityQty'
);
CALL books.add_absence(
    'list', '{DAtoRTPD_OTCReductionFlag}', matters_with => 'BAHourlyNoPayRegUpTotal_DAImportCongQuantity'
);
CALL books.add_companions('{BAHourlyNoPayRegUpBid_DAImportCongQuantity,BAHourlyNoPayRegUpQSP_DAImportCongQuantity}');
CALL books.add_records('reg_up_prices', '{reg_up_resource_hour,reg_up_resource_quarter}', are_revised => TRUE);

CALL books.add_records('reg_up_interties', '{intertie_price_hour,intertie_price_quarter}', are_revised => TRUE);

-- A price of 0 that rests only on OASIS's silence is no proof that the statement's is wrong.
CREATE OR REPLACE VIEW cc6750.price_gap AS
WITH silent AS (
    SELECT
        run_id, trade_date, resource_id, 'HourlyResourceDARegUpImportShadowPrice' AS name,
        jsonb_build_object('trade_hour', trade_hour) AS keys
    FROM result.cc6750_oasis_price_hour AS o
    INNER JOIN used.reg_up_resource_hour AS p USING (run_id, trade_date, trade_hour, resource_id, resource_type)
    WHERE o.row_count = 0 AND p.load_ids[1] IS NULL
    UNION
    SELECT
        run_id, trade_date, resource_id, 'FMMIntervalResourceRTRegUpImportShadowPrice' AS name,
        jsonb_build_object('trade_hour', trade_hour, 'trade_interval', trade_interval) AS keys
    FROM result.cc6750_oasis_price_quarter AS o
    INNER JOIN used.reg_up_resource_quarter AS p
        USING (run_id, trade_date, trade_hour, trade_interval, resource_id, resource_type)
    INNER JOIN result.cc6750_intertie_hour AS q USING (run_id, trade_date, trade_hour, resource_id, resource_type)
    WHERE o.row_count = 0 AND p.load_ids[1] IS NULL AND q.da_reg_up_undispatchable_capacity_qty <> 0
)

SELECT
    run_id, trade_date, '' AS ba_id, name, keys || jsonb_build_object('resource_id', resource_id) AS keys,
    'question' AS effect, 'not_in_records' AS kind, name AS records,
    format(
        'The statement prices resource %s at a time for which your OASIS report has no row for its intertie. Check its '
        || 'constraint_id and fetch the report again, or confirm that the intertie did not bind.', resource_id
    ) AS reason
FROM silent
UNION ALL
SELECT
    run_id, trade_date, ba_id, name, jsonb_build_object('trade_hour', trade_hour, 'resource_id', resource_id) AS keys,
    'question' AS effect, 'conflicting_prices' AS kind, NULL AS records, message AS reason
FROM cc6750.conflict;

CALL books.add_gaps('cc6750.price_gap');
