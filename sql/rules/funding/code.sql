-- The tariff's funding of CRRs, constraint by constraint. It has no code of its own: it works out CC 6700's inputs.
CREATE SCHEMA IF NOT EXISTS funding;

CALL catalog.add_section('funding', 'Funding by constraint', place => 2);

CALL catalog.add_parameter('flow_impact_share', 0.1, 'Tariff 11.2.4.6(b)', '2019-01-01');
CALL catalog.add_parameter('annual_release', 0.65, 'Tariff 36.4.1', '2019-01-01');
CALL catalog.add_parameter('monthly_release', 1, 'Tariff 36.4.1', '2019-01-01');
CALL catalog.add_parameter('long_term_release', 0.6, 'Tariff 36.4.1', '2019-01-01');
CALL catalog.add_parameter('mcc_tolerance', 0.01, 'Ours: how far, in $/MWh, an MCC may lie from its shift factors');
