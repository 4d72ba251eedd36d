-- CC 6700: what CRR holders are paid and charged each day.
CREATE SCHEMA IF NOT EXISTS cc6700;

CALL catalog.add_code(6700, 'CRR settlement', in_profit => 'earning');
CALL catalog.add_version(6700, '5.12', '2019-01-01');
CALL catalog.add_section('cc6700', 'CC 6700');

CALL catalog.add_parameter('unexplained_share', 0.05, 'Ours: how much of the estimate a basis may leave unexplained');
