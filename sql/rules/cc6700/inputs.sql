-- Inputs of CC 6700. Each row: column, name, unit, where it is defined, meaning.
CALL catalog.add_input('holding', 'CRR holdings.', charge_code => 6700, period => 'term');

CALL catalog.add_input('crr_constraint_day', 'The four daily inputs of CC 6700.', ARRAY[
    [
        'ba_daily_crr_notional_value', 'BADailyCRRNotionalValue',
        '$', 'CC 6700 3.4 row 12', 'Notional value; positive when the holder is owed.'
    ],
    [
        'ba_daily_crr_offset_revenue', 'BADailyCRROffsetRevenue',
        '$', 'CC 6700 3.4 row 13', 'Share of the constraint''s deficit (negative) or surplus.'
    ],
    [
        'ba_daily_crr_clawback_revenue', 'BADailyCRRClawbackRevenue',
        '$', 'CC 6700 3.4 row 14', 'Taken back for virtual awards.'
    ],
    [
        'ba_daily_crr_circular_schedule_revenue', 'BADailyCRRCircularScheduleRevenue',
        '$', 'CC 6700 3.4 row 15', 'Taken back for circular schedules.'
    ]
], charge_code => 6700, required => '{hedge_type}',
keys => '{ba_id,crr_id,hedge_type,crr_type,constraint_id,contingency_id}');

CALL catalog.add_input('crr_source_day', 'CRR megawatts at their source.', ARRAY[
    [
        'ba_daily_source_financial_node_crr_qty', 'BADailySourceFinancialNodeCRRQty',
        'MW', 'CC 6700 3.4 row 2', 'Megawatts of a CRR at its source.'
    ]
], charge_code => 6700, required => '{time_of_use}',
keys => '{ba_id,crr_id,hedge_type,crr_type,time_of_use,apnode,apnode_type,intertie,pnode}');

CALL catalog.add_input('crr_derate_hour', 'Derates of MT_TOR CRRs.', ARRAY[
    [
        'ba_hourly_mt_tor_crr_derate_factor', 'BAHourlyMTTORCRRDerateFactor',
        'factor', 'CC 6700 3.4 row 10', 'Share of an MT_TOR CRR that stands in the hour.'
    ]
], required => '{crr_id}', keys => '{trade_hour,ba_id,crr_id,crr_type,constraint_id,direction}');

CALL catalog.add_input('crr_ptb_day', 'Pass-through bills of CC 6700.', ARRAY[
    [
        'ptb_amount', 'PTBChargeAdjustmentBADailyCRRSettlementAmount',
        '$', 'CC 6700 3.4 row 7', 'Pass-through bill; positive is a charge.'
    ]
], charge_code => 6700, keys => '{ba_id,ptb_id}');

CALL catalog.add_input('intertie_capacity_hour', 'Intertie capacity.', ARRAY[
    ['otc', 'OTC', 'MW rating', 'CC 6700 3.4 row 8', 'Operational transmission capacity.'],
    ['ttc', 'TTC', 'MW rating', 'CC 6700 3.4 row 9', 'Total transmission capacity.']
], required => '{constraint_id,direction}', keys => '{trade_hour,constraint_id,direction}');

CALL catalog.add_input('tou_hour', 'On-peak hours, where they are supplied.', ARRAY[
    ['crr_hourly_tou', 'CRRHourlyTOU', 'flag', 'CC 6700 3.4 row 5', '1 in an on-peak hour, 0 in an off-peak one.']
], keys => '{trade_hour}');

CALL catalog.add_input('congestion_hour', 'CAISO''s hourly day-ahead congestion revenue.', ARRAY[
    [
        'energy_amount', 'CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt',
        '$', 'CC 6700 3.5 row 1', 'From energy, net of contract credits (CC 6011).'
    ],
    [
        'spin_amount', 'CAISOHourlyTotalDACongestionSpinAmount',
        '$', 'CC 6700 3.5 row 2', 'From spinning reserve imports (CC 6710).'
    ],
    [
        'non_spin_amount', 'CAISOHourlyTotalDACongestionNonSpinAmount',
        '$', 'CC 6700 3.5 row 3', 'From non-spinning reserve imports (CC 6720).'
    ],
    [
        'reg_up_amount', 'CAISOHourlyTotalDACongestionRegUpAmount',
        '$', 'CC 6700 3.5 row 4', 'From Regulation Up imports (CC 6750).'
    ],
    [
        'reg_down_amount', 'CAISOHourlyTotalDACongestionRegDownAmount',
        '$', 'CC 6700 3.5 row 5', 'From Regulation Down imports (CC 6760).'
    ],
    [
        'virtual_award_amount', 'CAISOTotalHourlyDAVirtualAwardCongAmount',
        '$', 'CC 6700 3.5 row 6', 'From virtual awards (CC 6013).'
    ],
    [
        'ifm_congestion_credit', 'IFMCongestionCredit',
        '$', 'Tariff 11.2.1.5', 'Credits to ETC, TOR and converted rights; negative.'
    ]
], charge_code => 6700, keys => '{trade_hour}');

CALL catalog.add_input('suspension_day', 'Suspensions of the market, or of CRR payments.', ARRAY[
    [
        'dam_suspended_flag', 'DAMSuspendedFlag',
        'flag', 'CC 6700 rule 10', '1 when the day-ahead market was suspended.'
    ],
    [
        'crr_payment_suspended_flag', 'CRRPaymentSuspendedFlag',
        'flag', 'Tariff 36.2.8', '1 when the day''s CRR payments are withheld.'
    ]
]);

CALL catalog.add_input('cmri_detail', 'The CMRI CRR Revenue Adjustment Details report.', ARRAY[
    ['notional', 'CMRINotionalRevenue', '$', 'CMRI', 'Notional revenue.'],
    [
        'offset_revenue', 'CMRIOffsetRevenue',
        '$', 'CMRI', 'Offset revenue as reported, which may be repeated across CRRs.'
    ],
    ['clawback', 'CMRIClawbackRevenue', '$', 'CMRI', 'Clawback revenue.'],
    ['circular', 'CMRICircularScheduleRevenue', '$', 'CMRI', 'Circular scheduling revenue.'],
    ['derate_factor', 'CMRIDerateFactor', 'factor', 'CMRI', 'Derate factor.'],
    ['award_mw', 'CMRIAwardMW', 'MW rating', 'CMRI', 'Netted megawatts of the CRR, repeated on each of its rows.']
], charge_code => 6700, required => '{crr_id,hedge_type}',
keys => '{trade_hour,ba_id,crr_id,hedge_type,crr_type,constraint_id,contingency_id,product_type}');

CALL catalog.add_input('cmri_summary', 'The aggregated CMRI CRR Revenue Adjustment report.', ARRAY[
    ['notional', 'CMRISummaryNotionalRevenue', '$', 'CMRI', 'Notional revenue.'],
    [
        'offset_revenue', 'CMRISummaryOffsetRevenue',
        '$', 'CMRI', 'Offset revenue as reported, which may be repeated across CRRs.'
    ],
    ['clawback', 'CMRISummaryClawbackRevenue', '$', 'CMRI', 'Clawback revenue.'],
    ['circular', 'CMRISummaryCircularScheduleRevenue', '$', 'CMRI', 'Circular scheduling revenue.']
], charge_code => 6700, required => '{hedge_type}',
keys => '{trade_hour,ba_id,crr_id,hedge_type,crr_type,constraint_id,contingency_id,product_type}');

CALL catalog.add_alias('BADailyCRRNotionalValue', 'BA_DAY_CRR_NOTIONAL_AMT');

CALL catalog.add_requirement(
    'day-ahead prices', called_for_by => '{holding}',
    met_by => '{da_price,crr_constraint_day,cmri_detail,cmri_summary,constraint_hour,fmm_price}'
);
