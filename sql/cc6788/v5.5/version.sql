-- CC 6788 version 5.5 adds the balancing area Q' to contracts, self-schedules and energy.
CALL catalog.add_version(6788, '5.5', '2026-05-01');
UPDATE rule.version SET has_baa = TRUE WHERE charge_code = 6788 AND version = '5.5';
