-- Keeps this code version's catalogue, so that its runs are still explained in its own names after an upgrade.
-- The installer then reads the steps' text, and records their sources, order, lineage, formulas and digests.
INSERT INTO meta.code_step (code_version, name, target, charge_code, is_context, trade_dates)
SELECT meta.current_code_version() AS code_version, name, target, charge_code, is_context, trade_dates
FROM catalog.step
ON CONFLICT DO NOTHING;

INSERT INTO meta.code_determinant (code_version, name, relation, column_name, unit, section, description, is_listed)
SELECT meta.current_code_version() AS code_version, name, relation, column_name, unit, section, description, is_listed
FROM catalog.determinant
ON CONFLICT DO NOTHING;

CALL meta.keep_rules(meta.current_code_version(), meta.check_edition());
