-- The five codes of the CRR balancing account. They come from the tariff, not from a guide, and share their steps.
CREATE SCHEMA IF NOT EXISTS account;

CALL catalog.add_code(6798, 'CRR auction transactions', in_profit => 'cost');
CALL catalog.add_version(6798, 'tariff', '2019-01-01');

CALL catalog.add_code(6790, 'CRR balancing account');
CALL catalog.add_version(6790, 'tariff', '2019-01-01');
CALL catalog.add_reliance(6790, relies_on => 6700, scope => 'market');  -- it is what CC 6700 leaves over

CALL catalog.add_code(6701, 'Monthly CRR make-whole', period => 'month', in_profit => 'make_whole');
CALL catalog.add_version(6701, 'tariff', '2019-01-01');

-- Findings about the month's days are filed under CC 6701.
CALL catalog.add_code(6706, 'Monthly CRR surplus clearing', period => 'month');
CALL catalog.add_version(6706, 'tariff', '2019-01-01');
CALL catalog.add_reliance(6706, relies_on => 6701);

CALL catalog.add_code(6791, 'Interest on the CRR balancing account', period => 'month');
CALL catalog.add_version(6791, 'tariff', '2019-01-01');
CALL catalog.add_reliance(6791, relies_on => 6701);

CALL catalog.add_section('account', 'Auctions, the balancing account and the month close', place => 3);
