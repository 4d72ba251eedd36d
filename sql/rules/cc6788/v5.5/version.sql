-- CC 6788 version 5.5 adds the balancing area Q' to contracts, self-schedules and energy.
CALL catalog.add_version(6788, '5.5', '2026-05-01');
