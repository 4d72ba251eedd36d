-- The key columns, with the guides' letters, and the units of measure.
INSERT INTO catalog.attribute (name, letter, file_position, description) VALUES
('trade_date', 'd', 1, 'Trading day, in Pacific time. A month''s results are dated its last day.'),
('trade_hour', 'h', 2, 'Hour ending. The short day has no 3; the long day runs 1, 2, 25, 3.'),
('trade_interval', 'c, or c i f', 3, 'Quarter (1-4) or five minutes (1-12) of the hour, by the determinant.'),
('ba_id', 'B', 4, 'Business associate.'),
('crr_id', 'z', 5, 'CRR; 0 for a holder''s pooled obligations.'),
('hedge_type', 'H''', 6, 'OBL for an obligation, OPT for an option.'),
('crr_type', 'M', 7, 'CRR type, such as AUC, LSE or MT_TOR.'),
('time_of_use', 't''', 8, 'ON for on-peak, OFF for off-peak.'),
('constraint_id', 'a''', 9, 'Transmission or intertie constraint.'),
('contingency_id', 'e''', 10, 'Contingency case.'),
('direction', 'd''''', 11, 'I for import, E for export.'),
('resource_id', 'r', 12, 'Resource.'),
('resource_type', 't', 13, 'Resource type, such as GEN, LOAD or ITIE.'),
('baa_id', 'Q''', 14, 'Balancing authority area.'),
('component_type', 'F''', 15, 'Entity component type.'),
('component_subtype', 'S''', 16, 'Entity component subtype.'),
('apnode', 'A', 17, 'Aggregated pricing node.'),
('apnode_type', 'A''', 18, 'Type of aggregated node; DEFAULT and CUSTOM are LAPs.'),
('intertie', 'Q', 19, 'Intertie.'),
('pnode', 'p', 20, 'Pricing node.'),
('contract_id', 'N', 21, 'Contract reference number.'),
('contract_type', 'z''', 22, 'Contract type: TOR, ETC or CVR.'),
('chain_id', 'g''', 23, 'CRN chain; blank for a single contract.'),
('udc_id', 'u', 24, 'Utility distribution company.'),
('entity_type', 'T''', 25, 'Entity type.'),
('mss_election', 'I''', 26, 'Metered subsystem''s settlement election.'),
('mss_subgroup', 'M''', 27, 'Metered subsystem subgroup.'),
('ptb_id', 'J', 28, 'Pass-through bill.'),
('node', '', 29, 'Pricing node or aggregated node, as OASIS names it.'),
('tie', '', 30, 'Tie of an SP-Tie price.'),
('product_type', '', 31, 'CMRI product: EN for energy, IRU for imbalance reserve.'),
('segment', '', 32, 'Bid segment, numbered upward from 1.'),
('sc_id', '', 33, 'Scheduling coordinator.'),
('auction', '', 34, 'CRR auction, by its market name.'),
('market_term', '', 35, 'Term of the auction, such as Monthly or Seasonal.'),
('term_end', '', 36, 'Last day of the auctioned term.'),
('trade_month', 'm', NULL, 'First day of the trade month.'),
('c', 'c', NULL, 'Quarter of the hour, 1-4.'),
('i', 'i', NULL, 'Five minutes within the quarter, 1-3.'),
('f', 'f', NULL, 'Five minutes within the hour, 1-12.'),
('determinant', '', NULL, 'Name of the determinant.'),
('run_id', '', NULL, 'The run that holds this result.'),
('charge_code', '', NULL, 'CAISO charge code.'),
('basis', '', NULL, 'Where the inputs came from: determinants, cmri, funding, estimate or tariff.'),
('source', '', NULL, 'Source node of the CRR.'),
('sink', '', NULL, 'Sink node of the CRR.'),
('start_date', '', NULL, 'First day of the term.'),
('end_date', '', NULL, 'Last day of the term.'),
('load_id', '', NULL, 'The load that it came from.'),
('statement_label', '', NULL, 'Label of the statement that was loaded, such as T+9B.'),
('method', '', NULL, 'pooled, or per-crr for the draft tariff''s what-if.'),
('is_current', '', NULL, 'Whether the run is the current one of its day or month.'),
('is_stale', '', NULL, 'Whether inputs or rules have changed since the run; settle again to take them in.');

-- Only an additive value is summed when a file's rows differ in a column outside its grain.
INSERT INTO catalog.unit (unit, is_additive) VALUES
('$', TRUE), ('MW', TRUE), ('MWh', TRUE),
('$/MWh', FALSE), ('$/MW', FALSE), ('MW rating', FALSE), ('factor', FALSE), ('flag', FALSE), ('count', FALSE);

-- SQL for the long file's attributes after the date, as plain types, from a row that is shaped like input.published.
CREATE OR REPLACE FUNCTION catalog.attributes_sql(of_row text) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT string_agg(format('%s.%I::%s', of_row, a.name, t.typbasetype::regtype), ', ' ORDER BY a.file_position)
    FROM catalog.attribute AS a
    INNER JOIN pg_type AS t ON t.oid = to_regtype('dim.' || a.name)
    WHERE a.file_position > 1
$$;
