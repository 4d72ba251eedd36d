-- Every input, output and published value, in the long file's form. Filters on the date, run, name and origin are
-- applied before any rows are read. A row with no BA that names a resource or a contract is somebody's own, so only a
-- login for all BAs sees it.
CREATE OR REPLACE VIEW settlement.run_determinant WITH (security_barrier) AS
WITH stored AS (
    SELECT d.run_id, d.trade_date, d.name, d.origin, d.is_current, v
    FROM engine.run_determinant AS d
    CROSS JOIN LATERAL engine.determinant_rows(d.run_id, d.name, d.origin) AS v
    WHERE d.is_listed
    UNION ALL
    SELECT
        run_id, r.trade_date, v.determinant::text COLLATE "default" AS name, 'published' AS origin,
        c.period IS NOT NULL AS is_current, v
    FROM result.run AS r
    LEFT JOIN state.current_run AS c USING (run_id)
    CROSS JOIN LATERAL engine.published_rows(r.run_id) AS v
)

SELECT
    s.name AS bill_determinant_name, s.trade_date, (s.v).trade_hour::smallint, (s.v).trade_interval::smallint,
    (s.v).ba_id::text, (s.v).crr_id::text, (s.v).hedge_type::text, (s.v).crr_type::text, (s.v).time_of_use::text,
    (s.v).constraint_id::text, (s.v).contingency_id::text, (s.v).direction::text, (s.v).resource_id::text,
    (s.v).resource_type::text, (s.v).baa_id::text, (s.v).component_type::text, (s.v).component_subtype::text,
    (s.v).apnode::text, (s.v).apnode_type::text, (s.v).intertie::text, (s.v).pnode::text, (s.v).contract_id::text,
    (s.v).contract_type::text, (s.v).chain_id::text, (s.v).udc_id::text, (s.v).entity_type::text,
    (s.v).mss_election::text, (s.v).mss_subgroup::text, (s.v).ptb_id::text, (s.v).node::text, (s.v).tie::text,
    (s.v).product_type::text, (s.v).segment::text, (s.v).sc_id::text, (s.v).auction::text, (s.v).market_term::text,
    (s.v).term_end::text, dim.fit((s.v).value) AS value, s.origin, s.run_id,
    dim.month_of(s.trade_date) AS trade_month, (s.v).load_id::integer, (s.v).lines[1] AS line, s.is_current
FROM stored AS s
WHERE access.allows(
    CASE WHEN (s.v).ba_id <> '' OR (s.v).resource_id || (s.v).contract_id = '' THEN (s.v).ba_id END,
    (SELECT ba_ids FROM access.viewer)
);

CALL catalog.describe('settlement.run_determinant', 'The determinants of any run; filter it by run_id.', ARRAY[
    ['bill_determinant_name', 'Its name in the guide or tariff, or ours where they have none.'],
    ['value', 'Its value, unrounded.'],
    ['origin', 'input, computed, or published for an output as CAISO gave it.'],
    ['line', 'The line of the loaded file that holds the value.']
]);

CREATE OR REPLACE VIEW settlement.bill_determinant WITH (security_barrier) AS
SELECT
    bill_determinant_name, trade_date, trade_hour, trade_interval, ba_id, crr_id, hedge_type, crr_type, time_of_use,
    constraint_id, contingency_id, direction, resource_id, resource_type, baa_id, component_type, component_subtype,
    apnode, apnode_type, intertie, pnode, contract_id, contract_type, chain_id, udc_id, entity_type, mss_election,
    mss_subgroup, ptb_id, node, tie, product_type, segment, sc_id, auction, market_term, term_end, value, origin,
    run_id, trade_month, load_id, line
FROM settlement.run_determinant
WHERE is_current;

CALL catalog.describe(
    'settlement.bill_determinant', 'Every input, output and published value of the current runs, a row each.',
    shows => 'settlement.run_determinant', start_here => TRUE
);
