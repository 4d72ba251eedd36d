-- CC 6788: the inputs that carry the balancing area Q', as the day's rule version sees them.
-- Version 5.5 added Q'. Before it the attribute is blank, so rows that differ only in it are summed.

CREATE OR REPLACE VIEW cc6788.schedule AS
SELECT
    run_id, trade_date, q.trade_hour, q.trade_interval, q.ba_id, q.resource_id, q.resource_type, q.apnode,
    q.apnode_type, q.intertie, q.pnode, q.contract_id, q.contract_type, q.baa_id, q.balanced_self_schedule
FROM result.rule_setting AS s
INNER JOIN used.contract_schedule_interval AS q USING (run_id, trade_date)
WHERE 6788 = any(s.codes_with_baa)
UNION ALL
SELECT
    run_id, trade_date, q.trade_hour, q.trade_interval, q.ba_id, q.resource_id, q.resource_type, q.apnode,
    q.apnode_type, q.intertie, q.pnode, q.contract_id, q.contract_type, ''::dim.baa_id AS baa_id,
    sum(q.balanced_self_schedule) AS balanced_self_schedule
FROM result.rule_setting AS s
INNER JOIN used.contract_schedule_interval AS q USING (run_id, trade_date)
WHERE 6788 <> all(s.codes_with_baa)
GROUP BY
    run_id, trade_date, q.trade_hour, q.trade_interval, q.ba_id, q.resource_id, q.resource_type, q.apnode,
    q.apnode_type, q.intertie, q.pnode, q.contract_id, q.contract_type;

CREATE OR REPLACE VIEW cc6788.energy AS
SELECT
    run_id, trade_date, e.trade_hour, e.trade_interval, e.ba_id, e.resource_id, e.resource_type,
    e.fmm_part1_quantity, e.fmm_ede_quantity, e.iie_quantity, e.oa_energy
FROM result.rule_setting AS s
INNER JOIN used.resource_energy_interval AS e USING (run_id, trade_date)
WHERE 6788 = any(s.codes_with_baa)
UNION ALL
SELECT
    run_id, trade_date, e.trade_hour, e.trade_interval, e.ba_id, e.resource_id, e.resource_type,
    sum(e.fmm_part1_quantity) AS fmm_part1_quantity, sum(e.fmm_ede_quantity) AS fmm_ede_quantity,
    sum(e.iie_quantity) AS iie_quantity, sum(e.oa_energy) AS oa_energy
FROM result.rule_setting AS s
INNER JOIN used.resource_energy_interval AS e USING (run_id, trade_date)
WHERE 6788 <> all(s.codes_with_baa)
GROUP BY
    run_id, trade_date, e.trade_hour, e.trade_interval, e.ba_id, e.resource_id, e.resource_type, e.udc_id,
    e.entity_type, e.mss_election, e.mss_subgroup, e.component_type, e.component_subtype;

-- A flag is not summed: a BA is the Billing SC or it is not.
CREATE OR REPLACE VIEW cc6788.billing_sc AS
SELECT
    run_id, trade_date, b.ba_id, b.contract_id, b.contract_type,
    CASE WHEN 6788 = any(s.codes_with_baa) THEN b.baa_id ELSE '' END AS baa_id,
    max(b.contract_billing_sc_factor) AS contract_billing_sc_factor
FROM result.rule_setting AS s
INNER JOIN used.contract_billing_day AS b USING (run_id, trade_date)
WHERE b.contract_billing_sc_factor <> 0
GROUP BY
    run_id, trade_date, b.ba_id, b.contract_id, b.contract_type,
    CASE WHEN 6788 = any(s.codes_with_baa) THEN b.baa_id ELSE '' END;

-- Nor is a share: without Q', the areas' shares are averaged.
CREATE OR REPLACE VIEW cc6788.chain_share AS
SELECT
    run_id, trade_date, c.trade_hour, c.trade_interval, c.ba_id, c.resource_id, c.resource_type, c.apnode,
    c.apnode_type, c.intertie, c.pnode, c.contract_id, c.contract_type, c.baa_id, c.chain_id, c.schedule_share
FROM result.rule_setting AS s
INNER JOIN used.contract_chain_interval AS c USING (run_id, trade_date)
WHERE 6788 = any(s.codes_with_baa)
UNION ALL
SELECT
    run_id, trade_date, c.trade_hour, c.trade_interval, c.ba_id, c.resource_id, c.resource_type, c.apnode,
    c.apnode_type, c.intertie, c.pnode, c.contract_id, c.contract_type, ''::dim.baa_id AS baa_id, c.chain_id,
    rule.divide(sum(c.schedule_share), count(*)) AS schedule_share
FROM result.rule_setting AS s
INNER JOIN used.contract_chain_interval AS c USING (run_id, trade_date)
WHERE 6788 <> all(s.codes_with_baa)
GROUP BY
    run_id, trade_date, c.trade_hour, c.trade_interval, c.ba_id, c.resource_id, c.resource_type, c.apnode,
    c.apnode_type, c.intertie, c.pnode, c.contract_id, c.contract_type, c.chain_id;
