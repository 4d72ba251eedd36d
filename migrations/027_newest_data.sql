-- Which of two dated files wins, which sale a row is, what OASIS really answered, and what `daily` last saw.

-- Where two loads give one value, the one with the higher precedence wins. That is its load_id, unless it has a row
-- here: it was made before a file that was loaded earlier. A list's row has no day, and holds for all.
CREATE TABLE input.outranked (
    load_id integer NOT NULL REFERENCES input.load (load_id),
    day date,
    precedence numeric NOT NULL,
    UNIQUE NULLS NOT DISTINCT (load_id, day)
);
CALL storage.make_append_only('input.outranked');
ALTER TABLE input.load ADD COLUMN is_again boolean NOT NULL DEFAULT FALSE;  -- loaded with --again
ALTER TABLE result.run_input ADD COLUMN precedence numeric;  -- null where it is the load_id

-- A download that overruled a later one gives way to it from now on, unless it was loaded again or with --replace.
INSERT INTO input.outranked
SELECT
    own.load_id, s.first_date AS day,
    min(newer.load_id) - 1 + extract(EPOCH FROM own.published_at) * 1e-12 + own.load_id * 1e-24 AS precedence
FROM input.load AS own
INNER JOIN input.slice AS s ON own.load_id = s.load_id
INNER JOIN input.slice AS t ON s.table_name = t.table_name AND s.first_date = t.first_date AND s.load_id > t.load_id
INNER JOIN input.load AS newer ON t.load_id = newer.load_id AND own.published_at < newer.published_at
WHERE
    own.kind NOT IN ('holdings', 'node_tie', 'resources', 'contracts', 'invoice') AND NOT own.replaces
    AND own.statement_label IS NULL AND newer.statement_label IS NULL
    AND NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = newer.load_id)
    AND NOT EXISTS (SELECT 1 FROM input.load AS same WHERE same.sha256 = own.sha256 AND same.load_id < own.load_id)
GROUP BY own.load_id, s.first_date;

-- Of a sale: {"of": its ID with no number, "deal": ..., "day": ..., "party": ...}, as far as its file says.
ALTER TABLE input.holding ADD COLUMN sale jsonb;

-- A reply that was short is kept with is_whole false. Earlier releases did not look, so where rows cannot show that a
-- reply was whole, only one for a single day is believed.
ALTER TABLE oasis.answer ADD COLUMN is_whole boolean NOT NULL DEFAULT TRUE;
UPDATE oasis.answer SET is_whole = FALSE
WHERE report ~ 'SPTIE|NOMOGRAM|CNSTR' AND upper(span) - lower(span) > interval '25 hours';

-- The last morning, and each line of the ledger and each dispute as it stood then.
DROP TABLE daily.seen CASCADE;
CREATE TABLE daily.morning (
    only_row boolean PRIMARY KEY DEFAULT TRUE CHECK (only_row),
    day date NOT NULL,
    last_load_id integer NOT NULL
);

CREATE TABLE daily.seen_line (
    trade_date date NOT NULL,
    ba_id text NOT NULL,
    charge_code integer NOT NULL,
    run_id integer,  -- the shadow's
    shadow numeric,
    statement_label text,
    billed numeric,
    verdict text,
    PRIMARY KEY (trade_date, ba_id, charge_code)
);

CREATE TABLE daily.seen_dispute (
    dispute_id integer PRIMARY KEY,
    outstanding numeric NOT NULL,
    recovered numeric NOT NULL,
    is_left boolean NOT NULL,
    is_question boolean NOT NULL
);

-- A table that a prune has deleted from. Its space is still to be given back while it has this file.
CREATE TABLE state.pruned_table (
    name text PRIMARY KEY,
    filenode oid NOT NULL
);

-- An invoice's number, less its case, its leading zeros and the marks between its parts.
CREATE FUNCTION dim.invoice_key(number text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN regexp_replace(regexp_replace(upper(number), '0*(\d+)', '(\1)', 'g'), '[-_#./ ]', '', 'g');
CREATE INDEX ON input.invoice_line (dim.invoice_key(invoice_number), load_id, line);
