-- CC 6788: the real-time congestion credit on self-schedules under transmission contracts.
CREATE SCHEMA IF NOT EXISTS cc6788;

-- A finding with no BA is about somebody's contract.
CALL catalog.add_code(6788, 'Real-time congestion credit', has_private_findings => TRUE);
CALL catalog.add_version(6788, '5.4', '2018-04-04');
CALL catalog.add_version(6788, '5.4a', '2021-01-01');
CALL catalog.add_section('cc6788', 'CC 6788');

CALL catalog.add_parameter('weight_threshold', 0.001, 'CC 6788, BA5MResourceFMMEnergyWeightFactor', '2018-04-04');
