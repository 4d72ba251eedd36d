-- CC 6750: day-ahead congestion on Regulation Up imports.
CREATE SCHEMA IF NOT EXISTS cc6750;

CALL catalog.add_code(6750, 'Day-ahead congestion on Regulation Up imports', has_private_findings => TRUE);
CALL catalog.add_version(6750, '5.3', '2021-11-01');
CALL catalog.add_version(6750, '5.4', '2026-05-01');  -- its awards carry Q', but are summed over it: no step changes
CALL catalog.add_section('cc6750', 'CC 6750');
