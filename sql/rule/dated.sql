-- Charge codes, their versions and their thresholds, by trade date.
DELETE FROM rule.version;
DELETE FROM rule.charge_code;
DELETE FROM rule.parameter;

INSERT INTO rule.charge_code (charge_code, period, name) VALUES
(6700, 'day', 'CRR settlement'),
(6750, 'day', 'Day-ahead congestion on Regulation Up imports'),
(6788, 'day', 'Real-time congestion credit'),
(6798, 'day', 'CRR auction transactions'),
(6790, 'day', 'CRR balancing account'),
(6701, 'month', 'Monthly CRR make-whole'),
(6706, 'month', 'Monthly CRR surplus clearing'),
(6791, 'month', 'Interest on the CRR balancing account');

INSERT INTO rule.version (charge_code, version, trade_dates, has_baa) VALUES
(6700, '5.12', '[2019-01-01,)', FALSE),
(6750, '5.3', '[2021-11-01,2026-05-01)', FALSE),
(6750, '5.4', '[2026-05-01,)', TRUE),
(6788, '5.4', '[2018-04-04,2021-01-01)', FALSE),
(6788, '5.4a', '[2021-01-01,2026-05-01)', FALSE),
(6788, '5.5', '[2026-05-01,)', TRUE),
(6798, 'tariff', '[2019-01-01,)', FALSE),
(6790, 'tariff', '[2019-01-01,)', FALSE),
(6701, 'tariff', '[2019-01-01,)', FALSE),
(6706, 'tariff', '[2019-01-01,)', FALSE),
(6791, 'tariff', '[2019-01-01,)', FALSE);

INSERT INTO rule.parameter (name, trade_dates, value, source) VALUES
('weight_threshold', '[2018-04-04,)', 0.001, 'CC 6788, BA5MResourceFMMEnergyWeightFactor'),
('flow_impact_share', '[2019-01-01,)', 0.1, 'Tariff 11.2.4.6(b)'),
('annual_release', '[2019-01-01,)', 0.65, 'Tariff 36.4.1'),
('monthly_release', '[2019-01-01,)', 1, 'Tariff 36.4.1'),
('long_term_release', '[2019-01-01,)', 0.6, 'Tariff 36.4.1'),
('unexplained_share', '(,)', 0.05, 'Ours: how much of the estimate a basis may leave unexplained'),
('mcc_tolerance', '(,)', 0.01, 'Ours: how far, in $/MWh, an MCC may lie from its shift factors'),
('share_tolerance', '(,)', 0.0001, 'Ours: how far shares that were rounded may sum from 1'),
('balance_tolerance', '(,)', 0.000001, 'Ours: how far, in dollars, money may be out of balance');

CREATE OR REPLACE FUNCTION rule.value_of(parameter text, day date) RETURNS numeric LANGUAGE sql STABLE AS $$
    SELECT value FROM rule.parameter AS p WHERE p.name = value_of.parameter AND p.trade_dates @> day
$$;

CREATE OR REPLACE FUNCTION rule.why_unsettled(code integer) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT format('CC %s is not settled before %s: no earlier rule version is built.', code, min(lower(trade_dates)))
    FROM rule.version WHERE charge_code = code
$$;
