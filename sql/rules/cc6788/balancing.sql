-- CC 6788 rule 2.1: from a scheduler's day-ahead and real-time MW to the balanced change of each resource.

-- A BA that the resource list names comes first, then the sheet's, then the Billing SC. An interval that was loaded
-- again under another BA counts once. `fault` says what keeps a leg from being used. Grain: B r N m d h c i f.
CREATE OR REPLACE VIEW cc6788.contract_leg AS
SELECT
    run_id, trade_date, s.trade_hour, s.trade_interval,
    CASE
        WHEN r.names_ba THEN r.ba_id ELSE coalesce(nullif(s.ba_id, ''), nullif(r.ba_id, ''), c.billing_sc, '')
    END AS ba_id,
    resource_id, coalesce(r.resource_type, '') AS resource_type, contract_id,
    coalesce(r.resource_type IN ('GEN', 'ITIE'), FALSE) AS is_supply, s.da_mw, s.rt_mw,
    CASE
        WHEN c.max_mw IS NULL THEN 'unknown_contract'
        WHEN r.resource_type IS NULL THEN 'unknown_resource'
        WHEN r.resource_type NOT IN ('GEN', 'ITIE', 'LOAD', 'ETIE') THEN 'unknown_side'
        WHEN s.da_mw IS NULL OR s.rt_mw IS NULL THEN 'missing_mw'
        ELSE ''
    END AS fault
FROM used.contract_sheet_interval AS s
LEFT JOIN used.resource AS r USING (run_id, trade_date, resource_id)
LEFT JOIN used.contract AS c USING (run_id, trade_date, contract_id)
WHERE
    NOT EXISTS (
        SELECT 1 FROM used.contract_sheet_interval AS later
        WHERE
            later.run_id = s.run_id AND later.trade_date = s.trade_date AND later.trade_hour = s.trade_hour
            AND later.trade_interval = s.trade_interval AND later.resource_id = s.resource_id
            AND later.contract_id = s.contract_id AND later.ba_id <> s.ba_id AND later.load_ids[1] > s.load_ids[1]
    );

CALL catalog.add_step('cc6788.contract_leg', 6788, 'Each resource''s MW on a contract.', workings => ARRAY[
    ['da_mw', 'DALegMW', 'MW', 'CC 6788 rule 2.1', 'Day-ahead schedule of the resource on the contract.'],
    ['rt_mw', 'RTLegMW', 'MW', 'CC 6788 rule 2.2', 'Its real-time quantity.']
], intervals => 12, needs => '{used.contract_sheet_interval}');

-- A side with no leg is null. On a shared contract it is taken to be other SCs', and large enough. On any other, or
-- with a faulty leg, the interval cannot be balanced. Grain: N z' m d h c i f.
CREATE OR REPLACE VIEW cc6788.balanced_portion AS
WITH side AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, contract_id, count(DISTINCT ba_id) AS sc_count,
        sum(da_mw) FILTER (WHERE is_supply) AS da_supply_mw, sum(da_mw) FILTER (WHERE NOT is_supply) AS da_demand_mw,
        sum(rt_mw) FILTER (WHERE is_supply) AS rt_supply_mw, sum(rt_mw) FILTER (WHERE NOT is_supply) AS rt_demand_mw
    FROM result.cc6788_contract_leg
    GROUP BY run_id, trade_date, trade_hour, trade_interval, contract_id
    HAVING max(fault) = ''
)

SELECT
    side.*, c.contract_type, c.max_mw,
    least(side.da_supply_mw, side.da_demand_mw, c.max_mw) AS da_balanced_mw,
    least(side.rt_supply_mw, side.rt_demand_mw, c.max_mw) AS rt_balanced_mw
FROM side
INNER JOIN used.contract AS c USING (run_id, trade_date, contract_id)
WHERE c.is_shared OR side.rt_supply_mw + side.rt_demand_mw IS NOT NULL;

CALL catalog.add_step('cc6788.balanced_portion', 6788, 'The balanced portion of each contract.', workings => ARRAY[
    ['da_supply_mw', 'DAContractSupplyMW', 'MW', 'CC 6788 rule 2.1', 'Day-ahead generation and imports.'],
    ['da_demand_mw', 'DAContractDemandMW', 'MW', 'CC 6788 rule 2.1', 'Day-ahead load and exports.'],
    ['rt_supply_mw', 'RTContractSupplyMW', 'MW', 'CC 6788 rule 2.1', 'Real-time generation and imports.'],
    ['rt_demand_mw', 'RTContractDemandMW', 'MW', 'CC 6788 rule 2.1', 'Real-time load and exports.'],
    ['max_mw', 'ContractCapacityMW', 'MW rating', 'CC 6788 rule 2.1', 'The contract''s maximum capacity.'],
    ['da_balanced_mw', 'DABalancedPortionMW', 'MW', 'CC 6788 rule 2.1', 'The least of supply, demand and capacity.'],
    ['rt_balanced_mw', 'RTBalancedPortionMW', 'MW', 'CC 6788 rule 2.1', 'The same in real time.']
], intervals => 12, needs => '{result.cc6788_contract_leg}');

-- Each side's portion is shared among its resources in proportion to their MW. Supply is positive, and a megawatt is a
-- twelfth of a megawatt-hour in each interval. Grain: B r t A A' Q p N z' Q' m d h c i f.
CREATE OR REPLACE VIEW cc6788.balanced_change AS
WITH shared AS (
    SELECT
        run_id, trade_date, trade_hour, trade_interval, l.ba_id, resource_id, l.resource_type, n.apnode, n.apnode_type,
        n.intertie, n.pnode, contract_id, p.contract_type, n.baa_id, l.is_supply,
        coalesce(rule.divide(
            p.da_balanced_mw * l.da_mw, CASE WHEN l.is_supply THEN p.da_supply_mw ELSE p.da_demand_mw END
        ), 0) AS da_share_mw,
        coalesce(rule.divide(
            p.rt_balanced_mw * l.rt_mw, CASE WHEN l.is_supply THEN p.rt_supply_mw ELSE p.rt_demand_mw END
        ), 0) AS rt_share_mw
    FROM result.cc6788_contract_leg AS l
    INNER JOIN result.cc6788_balanced_portion AS p USING (run_id, trade_date, trade_hour, trade_interval, contract_id)
    INNER JOIN cc6788.resource_node AS n USING (run_id, trade_date, resource_id)
)

SELECT
    shared.*,
    rule.divide(CASE WHEN is_supply THEN rt_share_mw - da_share_mw ELSE da_share_mw - rt_share_mw END, 12)
        AS balanced_self_schedule
FROM shared;

CALL catalog.add_step('cc6788.balanced_change', 6788, 'Each resource''s balanced change.', workings => ARRAY[
    ['da_share_mw', 'DABalancedLegMW', 'MW', 'CC 6788 rule 2.1', 'Its share of the day-ahead balanced portion.'],
    ['rt_share_mw', 'RTBalancedLegMW', 'MW', 'CC 6788 rule 2.1', 'Its share of the real-time balanced portion.'],
    ['balanced_self_schedule', 'BalancedChangeMWh', 'MWh', 'CC 6788 rule 2.1', 'Real time less day-ahead, signed.']
], intervals => 12, needs => '{result.cc6788_balanced_portion}');
