-- Runs, the loads that they used, and what they noticed.
CREATE OR REPLACE VIEW settlement.run WITH (security_barrier) AS
SELECT
    run_id, r.trade_date, dim.month_of(r.trade_date) AS trade_month, r.period,
    c.period IS NOT NULL AS is_current, engine.is_stale(run_id) AS is_stale, r.is_what_if, r.scope, r.method,
    r.as_of_statement, r.allow_missing,
    (
        SELECT string_agg(v.charge_code || ' ' || v.version, ', ' ORDER BY v.charge_code)
        FROM result.run_rule AS v WHERE v.run_id = r.run_id
    ) AS rule_versions,
    r.code_version,
    array(
        SELECT DISTINCT u.load_id FROM result.run_input AS u WHERE u.run_id = r.run_id ORDER BY u.load_id
    ) AS load_ids,
    r.settled_at, r.settled_by, r.book, engine.is_pruned(run_id) AS is_pruned,
    nullif(array_to_string(engine.changed_rules(run_id), ', '), '') AS changed_rules
FROM result.run AS r
LEFT JOIN state.current_run AS c USING (run_id);

CALL catalog.describe('settlement.run', 'Every run: current, past and what-if.', ARRAY[
    ['period', 'day, or month for a month close.'],
    ['is_what_if', 'Whether it used per-crr, an earlier statement or the shadow book. A what-if is never current.'],
    ['scope', 'participant or market.'],
    ['as_of_statement', 'The earlier statement that a what-if looked back to.'],
    ['allow_missing', 'Whether it was allowed to go on without inputs that it needed.'],
    ['rule_versions', 'Each charge code with the version in force on the trade date.'],
    ['code_version', 'Hash of the SQL that computed it.'],
    ['load_ids', 'The loads in force when it started.'],
    ['settled_at', 'When it started.'],
    ['settled_by', 'Who ran it, as in the audit.'],
    ['book', 'recomputed, or shadow for a run on own records where a statement has other inputs.'],
    ['is_pruned', 'Whether `db prune` has freed its workings. Its lines and findings stay, and it counts as stale.'],
    ['changed_rules', 'The steps and thresholds that bear on it and have been edited since; null if none has.']
]);

CREATE OR REPLACE VIEW settlement.load WITH (security_barrier) AS
SELECT
    load_id, l.path, l.kind, l.statement_label, l.published_date, covered.first_date, covered.last_date,
    covered.row_count, l.sha256, l.loaded_at, x.unloaded_at
FROM input.load AS l
LEFT JOIN input.unload AS x USING (load_id)
CROSS JOIN
    LATERAL (
        SELECT
            min(s.first_date) AS first_date, max(s.last_date) AS last_date,
            sum(s.row_count) AS row_count,
            bool_and(access.allows(s.ba_id, (SELECT ba_ids FROM access.viewer))) AS is_allowed
        FROM input.slice AS s
        WHERE s.load_id = l.load_id
    ) AS covered
WHERE coalesce(covered.is_allowed, (SELECT ba_ids FROM access.viewer) IS NULL);

CALL catalog.describe('settlement.load', 'Every file that was loaded.', ARRAY[
    ['path', 'Where the file was.'],
    ['kind', 'What it was recognised as.'],
    ['published_date', 'When CAISO published the statement.'],
    ['first_date', 'First trade date that it covers.'],
    ['last_date', 'Last trade date that it covers.'],
    ['row_count', 'Rows stored.'],
    ['sha256', 'Hash of its bytes.'],
    ['loaded_at', 'When it was loaded.'],
    ['unloaded_at', 'When it was taken out of force, if it was.']
]);

-- A private finding with no BA is somebody's own, so only a login for all BAs sees it.
CREATE OR REPLACE VIEW settlement.run_finding WITH (security_barrier) AS
SELECT
    run_id, trade_date, r.trade_month, f.ba_id::text, f.charge_code,
    CASE f.severity WHEN 'missing' THEN 'gap' ELSE f.severity END AS severity, f.kind, f.message, r.is_current
FROM settlement.run AS r
INNER JOIN result.finding AS f USING (run_id, trade_date)
LEFT JOIN rule.charge_code AS c ON f.charge_code = c.charge_code
WHERE
    access.allows(
        CASE WHEN f.ba_id <> '' OR NOT c.has_private_findings THEN f.ba_id END, (SELECT ba_ids FROM access.viewer)
    )
UNION ALL
SELECT run_id, trade_date, trade_month, ba_id, charge_code, severity, kind, message, is_current FROM loading.finding;

CALL catalog.describe('settlement.run_finding', 'What any run noticed; for a current one, `load` too.', ARRAY[
    ['severity', 'note: for the record. warning: worth a look. gap: a line is incomplete, or left out.'],
    ['kind', 'A stable name for what was noticed.'],
    ['message', 'What was noticed, in words.']
]);

CREATE OR REPLACE VIEW settlement.finding WITH (security_barrier) AS
SELECT run_id, trade_date, trade_month, ba_id, charge_code, severity, kind, message
FROM settlement.run_finding
WHERE is_current;

CALL catalog.describe(
    'settlement.finding', 'What the current runs noticed.', shows => 'settlement.run_finding', start_here => TRUE
);
