-- CC 6788: how much of a credit rests on the weights. Whatever the energy, its price lies between FMM's and RTD's.
-- Load has either one price or fixed weights. Grain: B r N m d h c i f.
CREATE OR REPLACE VIEW cc6788.weight_swing AS
SELECT
    run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, contract_id,
    sum(
        abs(balanced_self_schedule * (fmm_fnode_mcc_price - rt_fnode_mcc_price))
        * greatest(fmm_energy_weight_factor, rtd_energy_weight_factor)
    ) AS weight_swing_amount
FROM result.cc6788_resource_contract_interval
WHERE resource_type <> 'LOAD' AND balanced_self_schedule <> 0 AND fmm_fnode_mcc_price <> rt_fnode_mcc_price
GROUP BY run_id, trade_date, trade_hour, trade_interval, ba_id, resource_id, contract_id;

CALL catalog.add_step('cc6788.weight_swing', 6788, 'How far other weights could move a credit.', workings => ARRAY[
    ['weight_swing_amount', 'WeightSwingAmount', '$', 'Ours', 'The most that the credit could move, up or down.']
], intervals => 12);

-- The same, for the resources that have no energy all day.
CREATE OR REPLACE VIEW cc6788.unweighted AS
SELECT run_id, trade_date, w.trade_hour, w.trade_interval, resource_id, w.contract_id, w.weight_swing_amount
FROM result.cc6788_weight_swing AS w
LEFT JOIN (
    SELECT DISTINCT run_id, trade_date, ba_id, resource_id, TRUE AS is_loaded FROM result.cc6788_resource_interval
) AS e USING (run_id, trade_date, ba_id, resource_id)
WHERE e.is_loaded IS NULL;

CREATE OR REPLACE VIEW cc6788.check_weights AS
SELECT
    run_id, trade_date, ba_id, 6788 AS charge_code, 'note' AS severity, 'unknown_weights' AS kind,
    format(
        'The real-time energy of resource %s is not loaded, so FMM and RTD prices have equal weights. '
        || 'The two prices allow a line in the range %s to %s.',
        dim.list(array_agg(u.resource_id::text)), rule.cents(l.unrounded_amount - sum(u.weight_swing_amount)),
        rule.cents(l.unrounded_amount + sum(u.weight_swing_amount))
    ) AS message
FROM cc6788.unweighted AS u
INNER JOIN (SELECT DISTINCT run_id, trade_date, ba_id, contract_id FROM cc6788.billed) AS billed
    USING (run_id, trade_date, contract_id)
INNER JOIN result.line AS l USING (run_id, trade_date, ba_id)
WHERE l.charge_code = 6788
GROUP BY run_id, trade_date, ba_id, l.unrounded_amount
HAVING sum(u.weight_swing_amount) >= 0.005;

CALL catalog.add_check(
    'cc6788.check_weights', 6788, 'Lines whose weights lack their energy.', needs => '{result.cc6788_weight_swing}'
);
