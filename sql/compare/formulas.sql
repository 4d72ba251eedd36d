-- How a change in one value moves the next. Lineage alone says that a value depends on a wrong one; these say by how
-- much, which is what tells a second error, and rounding, from an effect. They never give one of our values, only the
-- change in it, so terms that CAISO cannot publish differently are left out. A test holds each against the steps.
-- A determinant that is not here is judged by its lineage.
--
-- {Name} is that determinant, summed over the keys that the left side lacks. {Name|key=value} takes only some rows.
-- `inputs` is how many loaded values go straight into it, each of which CAISO may have rounded for publication.
CREATE OR REPLACE VIEW compare.formula (name, inputs, formula) AS
VALUES
-- CC 6700
('CMRIPooledNotionalRevenue', 1, ''),
('CMRIPooledOffsetRevenue', 1, ''),
(
    'BADailyCRRNotionalValue', 1,
    '{BAHourlyCRRNotionalValue|basis=estimate} + {NotionalCRRValue|basis=funding} '
    || '+ {CMRIPooledNotionalRevenue|basis=cmri}'
),
('BADailyCRROffsetRevenue', 1, '{HourlyCRROffsetRevenue|basis=funding} + {CMRIPooledOffsetRevenue|basis=cmri}'),
('BADailyCRRClawbackRevenue', 1, '{HourlyCRRClawbackRevenue|basis=funding}'),
('BADailyCRRCircularScheduleRevenue', 1, '{HourlyCRRCircularScheduleRevenue|basis=funding}'),
(
    'BADailyCRRDeficitAmount', 0,
    $$CASE WHEN crr_type = 'MT_TOR' THEN 0 ELSE compare.lesser(0, {BADailyCRROffsetRevenue}) END$$
),
('BADailyCRRSurplusAmount', 0, 'greatest(0, {BADailyCRROffsetRevenue})'),
(
    'BADailyCRRConstraintSettlementValue', 0,
    '{BADailyCRRNotionalValue} - {BADailyCRRClawbackRevenue} - {BADailyCRRCircularScheduleRevenue} '
    || '+ {BADailyCRRDeficitAmount}'
),
('BADailyCRRInterimValue', 0, '{BADailyCRRConstraintSettlementValue}'),
('BADailyCRRObligationSettlementValue', 0, '{BADailyCRRInterimValue|hedge_type=OBL}'),
('BADailyCRROptionSettlementValue', 0, 'greatest(0, {BADailyCRRInterimValue|hedge_type=OPT})'),
('BADailyCRRSettlementValue', 0, '- {BADailyCRRObligationSettlementValue} - {BADailyCRROptionSettlementValue}'),
('BADailyCRRTotalSettlementValue', 0, '{BADailyCRRSettlementValue}'),
('BADailyPTBChargeAdjustmentCRRSettlementAmount', 1, ''),
(
    'BADailyCRRTotalSettlementAmount', 0,
    '{BADailyCRRTotalSettlementValue} + {BADailyPTBChargeAdjustmentCRRSettlementAmount}'
),
('CAISODailyCRRSettlementAmount', 0, '{BADailyCRRTotalSettlementAmount}'),
('CAISOTotalDailyCRRSurplusAmount', 0, '{BADailyCRRSurplusAmount}'),
(
    'CAISOHourlyIFMCongestionCharge', 6,
    '{CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt} + {CAISOHourlyTotalDACongestionRegUpAmount}'
),
('CAISODailyIFMCongestionCharge', 0, '{CAISOHourlyIFMCongestionCharge}'),
(
    'BAHourlySourceCRRTotalsQuantity', 0,
    '{BAHourlySourceCRR_NONMT_TORQuantity} + {BAHourlySourceCRR_MT_TORQuantity}'
),
('BADailySourceCRRTotalsQuantity', 0, '{BAHourlySourceCRRTotalsQuantity}'),

-- CC 6750
('DARegUpAwardEligibleQuantity', 1, ''),
('BAHourlyNoPayRegUpTotal_DAImportCongQuantity', 2, ''),
(
    'DARegUpUndispatchableCapacityQty', 0,
    'compare.lesser({DARegUpAwardEligibleQuantity} + {DARegUpNonContractEligibleQSP}, '
    || '{BAHourlyNoPayRegUpTotal_DAImportCongQuantity} * {DAtoRTPD_OTCReductionFlag})'
),
(
    'DACongestionRegUpAwardChargeAmount', 0,
    $$CASE WHEN resource_type = 'ITIE' $$
    || 'THEN -{DARegUpAwardEligibleQuantity} * {HourlyResourceDARegUpImportShadowPrice} ELSE 0 END'
),
(
    'DARegUpUndispatchableCapacityRefundAmt', 0,
    '{DARegUpUndispatchableCapacityQty} '
    || '* greatest({HourlyResourceDARegUpImportShadowPrice}, {HourlyResourceAverageRTRegUpImportShadowPrice})'
),
(
    'DACongestionRegUpAmount', 0,
    '{DACongestionRegUpAwardChargeAmount} + {DACongestionRegUpQSPChargeAmount} '
    || '+ {DARegUpUndispatchableCapacityRefundAmt}'
),
('BAHourlyDACongestionRegUpAmount', 0, '{DACongestionRegUpAmount}'),
('CAISOHourlyTotalDACongestionRegUpAmount', 0, '{BAHourlyDACongestionRegUpAmount}'),

-- CC 6788
('BA5MResourceFMMDAScheduleDeviationQuantity', 2, ''),
('BA5MResourceRTDDAScheduleDeviationQuantity', 4, ''),
(
    'BA5MResourceContractFMMFnodeMCCPrice', 0,
    $$CASE WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN {SettlementIntervalRTMLAPFinancialNodeMCCPrice} $$
    || 'ELSE {SettlementIntervalFMMFinancialNodeMCCPrice} END'
),
(
    'BA5MResourceContractRTFnodeMCCPrice', 0,
    $$CASE WHEN apnode_type IN ('DEFAULT', 'CUSTOM') THEN {SettlementIntervalRTMLAPFinancialNodeMCCPrice} $$
    || 'ELSE {SettlementIntervalRTFinancialNodeMCCPrice} END'
),
(
    'BA5MResourceDAMFMMLoadAbsoluteChangeQuantity', 0,
    $$CASE WHEN resource_type = 'LOAD' THEN abs({CAISO5MDAMFMMLoadFnodeChangeQuantity}) ELSE 0 END$$
),
(
    'BA5MResourceDAMRTDLoadAbsoluteChangeQuantity', 0,
    $$CASE WHEN resource_type = 'LOAD' $$
    || 'THEN abs({CAISO5MDAMFMMLoadFnodeChangeQuantity} + {5MFMMRTDLAPChangeQuantity}) ELSE 0 END'
),
(
    'BA5MResourceFMMDANonLoadContractDeviationQuantity', 0,
    $$CASE WHEN resource_type = 'LOAD' THEN 0 ELSE {BA5MResourceFMMDAScheduleDeviationQuantity} END$$
),
(
    'BA5MResourceRTDDANonLoadDeviationQuantity', 0,
    $$CASE WHEN resource_type = 'LOAD' THEN 0 ELSE {BA5MResourceRTDDAScheduleDeviationQuantity} END$$
),
(
    'BA5MResourceFMMDAContractDeviationQuantity', 0,
    '{BA5MResourceFMMDANonLoadContractDeviationQuantity} + {BA5MResourceDAMFMMLoadAbsoluteChangeQuantity}'
),
(
    'BA5MResourceRTDDAContractDeviationQuantity', 0,
    '{BA5MResourceRTDDANonLoadDeviationQuantity} + {BA5MResourceDAMRTDLoadAbsoluteChangeQuantity}'
),
(
    'BA5MResourceTotalPostDAContractDeviationQuantity', 0,
    '{BA5MResourceFMMDAContractDeviationQuantity} + {BA5MResourceRTDDAContractDeviationQuantity}'
),
(
    'BA5MResourceFMMEnergyWeightFactor', 0,
    'CASE WHEN {BA5MResourceTotalPostDAContractDeviationQuantity} < {WeightThreshold} THEN 0.5 ELSE '
    || 'rule.divide({BA5MResourceFMMDAContractDeviationQuantity}, {BA5MResourceTotalPostDAContractDeviationQuantity}) '
    || 'END'
),
('BA5MResourceRTDEnergyWeightFactor', 0, '1 - {BA5MResourceFMMEnergyWeightFactor}'),
('BalancedContractSelfSchedule', 1, ''),
(
    'BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount', 0,
    '{BalancedContractSelfSchedule} * ({BA5MResourceFMMEnergyWeightFactor} * {BA5MResourceContractFMMFnodeMCCPrice} '
    || '+ {BA5MResourceRTDEnergyWeightFactor} * {BA5MResourceContractRTFnodeMCCPrice})'
),
(
    'BA5MResourcePostDAChangeEnergyCRNScheduleCongestionCreditAmount', 0,
    '{BASettlementIntervalResourcePostDAChangeEnergyCRNSchedulePercentage} '
    || '* {BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount}'
),
('BA5MPostDAChangeNodalCongestionCreditAmount', 0, '{BA5MResourcePostDAChangeEnergyContractCongestionCreditAmount}'),
('PostDAChangeContractTotalCongestionCreditAmount', 0, '{BA5MPostDAChangeNodalCongestionCreditAmount}'),
(
    'BA5MRTMContractCongestionCreditAmount', 0,
    'least(1, {ContractBillingSCFactor}) * {PostDAChangeContractTotalCongestionCreditAmount}'
),
('BA5MRTMCongestionCreditSettlementAmount', 0, '{BA5MRTMContractCongestionCreditAmount}'),
('CAISOSettlementIntervalTotalRTMCongestionCreditSettlementAmount', 0, '{BA5MRTMCongestionCreditSettlementAmount}'),
(
    'CAISOTotalHourlyRTMCongestionCreditSettlementAmount', 0,
    '{CAISOSettlementIntervalTotalRTMCongestionCreditSettlementAmount}'
),

-- Funding
('NotionalCRRValue', 0, '{DAShadowPrice} * {CRRModeledFlow}'),
('HourlyCRRDueAmount', 0, '{NotionalCRRValue} - {HourlyCRRClawbackRevenue} - {HourlyCRRCircularScheduleRevenue}'),
('HourlyCRRCounterflowDebit', 0, 'greatest(0, -{HourlyCRRDueAmount})'),
('CAISOHourlyCRRModeledFlow', 0, '{CRRModeledFlow}'),
('CAISOHourlyCRRNotionalValue', 0, '{NotionalCRRValue}'),
('CAISOHourlyCRRAdjustmentAmount', 0, '{HourlyCRRClawbackRevenue} + {HourlyCRRCircularScheduleRevenue}'),
('CAISOHourlyCRRCounterflowDebitAmount', 0, '{HourlyCRRCounterflowDebit}'),
('CAISOHourlyCRRPositiveDueAmount', 0, '{HourlyCRRDueAmount} + {HourlyCRRCounterflowDebit}'),
('HourlyCRRCongestionFund', 0, '{IFMCongestionCharge} + {CAISOHourlyCRRCounterflowDebitAmount}'),
(
    'CAISOHourlyCRROffsetAmount', 0,
    'CASE WHEN {CAISOHourlyCRRPositiveDueAmount} > 0 '
    || 'THEN {HourlyCRRCongestionFund} - {CAISOHourlyCRRPositiveDueAmount} ELSE 0 END'
),
(
    'HourlyCRROffsetRevenue', 0,
    'CASE WHEN {HourlyCRRDueAmount} > 0 '
    || 'THEN rule.divide({CAISOHourlyCRROffsetAmount} * {HourlyCRRDueAmount}, {CAISOHourlyCRRPositiveDueAmount}) '
    || 'ELSE 0 END'
),
('CongestionSupportedCRRValue', 0, '{HourlyCRRDueAmount} + compare.lesser(0, {HourlyCRROffsetRevenue})'),
('HourlyCRRReservedSurplus', 0, 'greatest(0, {HourlyCRROffsetRevenue})'),
('DailyCRRMakeWholePayment', 0, '{HourlyCRRReservedSurplus} - greatest(0, {HourlyCRROffsetRevenue})'),
('DailyCRRSettlementValue', 0, '{CongestionSupportedCRRValue} + {DailyCRRMakeWholePayment}'),
('DailyCRRCongestionFund', 0, '{HourlyCRRReservedSurplus}'),
('CAISOTotalNetHourlyDAEnergyCongestionNetOfCreditsAmt', 0, '{IFMCongestionCharge}'),

-- The balancing account and the month close
('BANetMeasuredDemand', 2, ''),
('CAISONetMeasuredDemand', 0, '{BANetMeasuredDemand}'),
('AccountNetDemand', 0, '{CAISONetMeasuredDemand}'),
(
    'CAISODailyCRRBalancingAccountAmount', 4,
    '{CAISODailyCRRAuctionRevenueAmount} + {CAISODailyIFMCongestionCharge} + {CAISODailyCRRSettlementAmount} '
    || '- {CAISOTotalDailyCRRSurplusAmount}'
),
(
    'BADailyCRRBalancingAccountAmount', 1,
    'rule.divide(-{CAISODailyCRRBalancingAccountAmount} * {BANetMeasuredDemand}, {AccountNetDemand})'
),
('BAMonthlyCRRSurplusAmount', 0, '{BADailyCRRSurplusAmount}'),
('BAMonthlyCRRDeficitAmount', 0, '{BADailyCRRDeficitAmount}'),
(
    'BAMonthlyCRRMakeWholeEligibleAmount', 0,
    'compare.lesser({BAMonthlyCRRSurplusAmount}, -{BAMonthlyCRRDeficitAmount})'
),
(
    'MonthlyCRRMakeWholePayment', 0,
    $$CASE WHEN hedge_type = 'OBL' THEN {BAMonthlyCRRMakeWholeEligibleAmount} $$
    || 'ELSE compare.lesser({BAMonthlyCRRMakeWholeEligibleAmount}, {MonthlyCRROptionDeficitCost}) END'
),
('BAMonthlyCRRMakeWholeAmount', 0, '- {MonthlyCRRMakeWholePayment}'),
('MonthlyCRRCongestionFund', 0, '{BAMonthlyCRRSurplusAmount}'),
('CAISOMonthlyCRRSurplusClearingAmount', 0, '{CAISOTotalDailyCRRSurplusAmount} + {BAMonthlyCRRMakeWholeAmount}'),
('BAMonthlyNetMeasuredDemand', 0, '{BANetMeasuredDemand}'),
('CAISOMonthlyNetMeasuredDemand', 0, '{AccountNetDemand}'),
(
    'BAMonthlyCRRSurplusClearingAmount', 1,
    'rule.divide(-{CAISOMonthlyCRRSurplusClearingAmount} * {BAMonthlyNetMeasuredDemand}, '
    || '{CAISOMonthlyNetMeasuredDemand})'
);

-- What a dollar more of a determinant costs its BA: -1 where it is positive when the holder is owed. Null where it is
-- nobody's own, or is not part of a line.
CREATE OR REPLACE FUNCTION compare.cost_sign(name text) RETURNS integer LANGUAGE sql STABLE AS $$
    SELECT CASE
        WHEN NOT d.keys && '{ba_id,contract_id}' THEN NULL
        WHEN d.name ~ '(Held|Retained)Amount$' THEN NULL
        WHEN d.name ~ 'Clawback|Circular|Debit|Portfolio|^BADailyCRRSettlementValue$' THEN 1
        WHEN d.keys @> '{crr_id}' AND d.relation <> 'result.account_award_day' THEN -1
        ELSE 1
    END
    FROM catalog.determinant AS d
    WHERE d.name = cost_sign.name AND d.origin = 'computed'
$$;
