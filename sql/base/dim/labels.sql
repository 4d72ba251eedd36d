-- The ways in which people spell a statement's label.

-- A label as CAISO's schedule spells it: `t9b`, `T + 9 BD` and `Initial T+9B` are all T+9B. Null if it names no length
-- of time.
CREATE OR REPLACE FUNCTION dim.scheduled_label(label text) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
BEGIN
    IF label ~ '^T\+[1-9][0-9]?[BM]$' THEN
        RETURN label;
    END IF;
    RETURN (
        SELECT 'T+' || part[1] || part[2]
        FROM regexp_replace(upper(normalize(label, NFKC)), '[^A-Z0-9+]+', ' ', 'g') AS words, coalesce(
            regexp_match(replace(words, ' ', ''), 'T\+0*(\d{1,3})([BM])'),
            regexp_match(words, '\m(?:T ?(?:PLUS ?)?)?0*(\d{1,3}) ?([BM])(?:D|USINESS|ONTHS?)?\M')
        ) AS part
    );
END
$$;

-- Two labels with one key are one statement. Any further word makes another: `T+9B` and `T+9B reissued` are two.
CREATE OR REPLACE FUNCTION dim.label_key(label text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(
    regexp_replace(upper(normalize(label, nfkc)), '\s', '', 'g'),
    '^(?:T(?:[-+_.]|PLUS)?|\+)?0*(\d{1,3})[-_.]?(?:(B)(?:D|USINESS(?:DAYS?)?)?|(M)(?:ONTHS?)?)$', 'T+\1\2\3'
);

-- Which of these labels someone means: the one with that key, or else the only one for that length of time.
-- `T+9` and `Initial` will do for T+9B.
CREATE OR REPLACE FUNCTION dim.label_among(typed text, labels text[]) RETURNS text LANGUAGE plpgsql IMMUTABLE
PARALLEL SAFE AS $$
BEGIN
    IF typed = ANY(labels) THEN
        RETURN typed;
    END IF;
    RETURN (
        SELECT coalesce(
            min(label) FILTER (WHERE dim.label_key(label) = key), CASE WHEN count(DISTINCT label) = 1 THEN min(label) END
        )
        FROM unnest(labels) AS label, dim.label_key(typed) AS key, dim.scheduled_label(label) AS scheduled
        WHERE
            dim.label_key(label) = key
            OR scheduled = coalesce(dim.scheduled_label(typed), dim.scheduled_label(typed || 'B'))
            OR key ~ '^INIT[A-Z]*$' AND scheduled IN ('T+3B', 'T+9B')
    );
END
$$;
