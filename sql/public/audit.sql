-- Who did what, and when.

CREATE OR REPLACE VIEW settlement.audit WITH (security_barrier) AS
SELECT
    e.done_at, e.done_by, e.action, NULL::text AS ba_id, concat_ws(' ', l.path, 'as ' || l.statement_label) AS detail,
    load_id, NULL::integer AS dispute_id
FROM settlement.load AS l
INNER JOIN (
    SELECT load_id, loaded_at AS done_at, loaded_by AS done_by, 'load' AS action FROM input.load
    UNION ALL
    SELECT load_id, unloaded_at AS done_at, unloaded_by AS done_by, 'unload' AS action FROM input.unload
) AS e USING (load_id)
UNION ALL
SELECT
    changed_at AS done_at, changed_by AS done_by, action, nullif(ba_id, '') AS ba_id, detail, NULL AS load_id,
    NULL AS dispute_id
FROM state.setting_change
WHERE access.allows(ba_id, (SELECT v.ba_ids FROM access.viewer AS v))
UNION ALL
SELECT
    recorded_at AS done_at, recorded_by AS done_by, 'decision' AS action, ba_id COLLATE "default" AS ba_id,
    concat(event, CASE WHEN event = 'filed' THEN ' as case ' || case_number END, ': ' || note) AS detail,
    NULL AS load_id, dispute_id
FROM settlement.dispute_event
WHERE event IN ('confirmed', 'filed', 'denied', 'dismissed', 'reopened', 'noted')
UNION ALL
SELECT
    posted_at AS done_at, posted_by AS done_by, 'posting' AS action, ba_id COLLATE "default" AS ba_id,
    format('entry %s, for %s: %s', entry_id, amount, memo) AS detail, NULL AS load_id, NULL AS dispute_id
FROM state.journal
WHERE access.allows(ba_id, (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.audit', 'Who did what, and when. It is only ever added to.', ARRAY[
    ['done_at', 'When.'],
    ['done_by', 'The login; for the owner''s on the embedded server, the operating system''s user.'],
    ['action', 'load, unload, setting, grant, decision or posting.'],
    ['ba_id', 'The BA, where it concerns just one.'],
    ['detail', 'The file, the change, the decision with its note, or the entry.'],
    ['dispute_id', 'The dispute of a decision.']
]);
