-- What `config records` sets and lists.

CREATE OR REPLACE VIEW settlement.records WITH (security_barrier) AS
SELECT
    name, state, ba_id, lower(days) AS start_date, upper(days) - 1 AS end_date,
    row_number() OVER (ORDER BY setting_no) AS place
FROM state.records
WHERE access.allows(coalesce(ba_id, ''), (SELECT v.ba_ids FROM access.viewer AS v));

CALL catalog.describe('settlement.records', 'Which own records have been called complete or partial.', ARRAY[
    ['name', 'A determinant, a charge code for all its inputs, holdings or cmri.'],
    ['state', 'complete: what they lack is 0. partial: what they lack is on trust. default undoes an earlier row.'],
    ['ba_id', 'The BA whose records; null for every BA.'],
    ['start_date', 'The first trade date; null for no limit.'],
    ['end_date', 'The last trade date; null for no limit.'],
    ['place', 'Where rows overlap, the highest counts.']
]);

-- An earlier row that the new one wholly covers is dropped, and so is a default that has nothing left to undo.
CREATE OR REPLACE FUNCTION settlement.set_records(
    name text, state text, ba_id text DEFAULT NULL, first_date date DEFAULT NULL, last_date date DEFAULT NULL
) RETURNS text LANGUAGE plpgsql AS $$
#variable_conflict use_variable
DECLARE
    days daterange := daterange(first_date, last_date, '[]');
    known text := (
        SELECT min(k.name) FROM (
            SELECT d.name, unnest(d.name || d.aliases) FROM catalog.determinant AS d WHERE d.origin = 'input'
            UNION ALL SELECT r.name, r.name FROM books.records AS r WHERE r.charge_code IS NOT NULL
            UNION ALL SELECT c.charge_code::text, c.charge_code::text FROM rule.charge_code AS c
        ) AS k (name, spelling)
        WHERE lower(k.spelling) = regexp_replace(lower(trim(name)), '^cc ?(?=\d+$)', '')
    );
BEGIN
    PERFORM meta.hold_code();
    CALL catalog.require_one_of('The state', state, '{complete,partial,default}');
    IF known IS NULL THEN
        RAISE EXCEPTION '% is not an input determinant, a charge code, holdings or cmri.', name
            USING hint = '`caiso-settle dictionary` lists the inputs.';
    ELSIF trim(ba_id) = '' THEN
        RAISE EXCEPTION 'The BA is blank. Leave it out to mean every BA.';
    END IF;
    DELETE FROM state.records AS r
    WHERE days @> r.days AND coalesce(r.ba_id = trim(ba_id), ba_id IS NULL) AND books.stands_for(known, r.name);
    INSERT INTO state.records (name, ba_id, days, state)
    SELECT known, trim(ba_id), days, state
    WHERE state <> 'default' OR EXISTS (
        SELECT FROM state.records AS r
        WHERE r.days && days AND (books.stands_for(r.name, known) OR books.stands_for(known, r.name))
    );
    CALL access.record(
        concat('records ', known, ': ', state, ', from ' || first_date, ' to ' || last_date), coalesce(trim(ba_id), '')
    );
    RETURN known;
END
$$;

REVOKE ALL ON FUNCTION settlement.set_records FROM public;
COMMENT ON FUNCTION settlement.set_records IS
'Calls own records complete or partial, or with default takes that back. It returns the name as it is stored.';
