-- Claims, questions and trust. sql/check/stages/ describes the types' fields.

-- What `config records` was told. For a day and a BA, the latest row counts.
CREATE TABLE state.records (
    setting_no integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL,
    ba_id text,  -- null for every BA
    days daterange NOT NULL,
    state text NOT NULL CHECK (state IN ('complete', 'partial', 'default'))
);

-- What each charge code's statement.sql declares.
DROP TABLE books.caveat, books.doubt, books.hint;
ALTER TABLE books.billing ADD COLUMN or_sum_of text;
CREATE TABLE books.absence (name text PRIMARY KEY, meaning text NOT NULL, matters_with text);
CREATE TABLE books.companion (name text PRIMARY KEY, first_name text NOT NULL);
CREATE TABLE books.records (
    name text PRIMARY KEY, charge_code integer, tables text[] NOT NULL, is_revised boolean NOT NULL, set_aside text
);
CREATE TABLE books.gap_view (view_name text PRIMARY KEY, period text NOT NULL, book text NOT NULL, query text NOT NULL);

DROP TYPE books.pair, books.derived, compare.walk CASCADE;
CREATE TYPE books.pair AS (
    name text, ba_id text, keys jsonb, own books.value, stated books.value, parts books.value [], filler jsonb,
    is_copied boolean, half numeric, allowance numeric, source text, note text, suspect jsonb, is_supplied boolean
);
CREATE TYPE books.derived AS (
    name text, keys jsonb, stated_keys jsonb, value numeric, allowance numeric, source text, note text, suspect jsonb,
    is_supplied boolean, own_rows jsonb
);
CREATE TYPE compare.covered AS (
    name text, ba_id text, is_input boolean, is_list boolean, own text, stated text, fills_in boolean, row_count bigint
);
CREATE TYPE compare.record_gap AS (
    ba_id text, charge_code integer, name text, keys jsonb, effect text, kind text, said text, reason text
);
CREATE TYPE compare.line AS (
    ba_id text, charge_code integer, has_statement boolean, billed numeric, row_count bigint, is_absent boolean,
    recomputed numeric, shadow numeric, unrounded numeric, basis text, has_inputs boolean
);
CREATE TYPE compare.found AS (
    id integer, name text, origin text, kind text, keys jsonb, own numeric, stated books.value, gap numeric,
    source text, note text, suspect jsonb, changes books.value [], half numeric
);
CREATE TYPE compare.move AS (id integer, ba_id text, charge_code integer, amount numeric);
CREATE TYPE compare.judged AS (
    id integer, name text, origin text, kind text, keys jsonb, own numeric, stated books.value, gap numeric,
    source text, note text, suspect jsonb, ba_id text, charge_code integer, amount numeric, unit text, role text,
    why text, missing text, reason text, dispute_key text, error_no integer
);
CREATE TYPE compare.source AS (name text, ba_id text, source text, is_shared boolean);
CREATE TYPE compare.link AS (node integer, label text);

ALTER TABLE result.comparison
ADD COLUMN as_of text,
ADD COLUMN earlier_ids integer[] NOT NULL DEFAULT '{}',  -- the comparisons of the statements before
ADD COLUMN fitting_load_id integer;  -- where the statement fits CAISO's reports as they were at this load, not as now

-- These amounts and the verdict leave the line's questions out. The ledger adds each as it has been answered.
ALTER TABLE result.compared_line
ADD COLUMN trusted_amount numeric,
ADD COLUMN accepted numeric NOT NULL DEFAULT 0.00,
ADD COLUMN is_closed boolean;  -- whether every dollar of the variance is accounted for

ALTER TABLE result.difference
ADD COLUMN error_no integer,
ADD COLUMN suspect text,
DROP CONSTRAINT difference_role_check,
ADD CHECK (role IN ('cause', 'effect', 'unexplained', 'unverified', 'review', 'harmless', 'question', 'trusted'));

CREATE TABLE result.error (
    comparison_id integer NOT NULL REFERENCES result.comparison (comparison_id),
    error_no integer NOT NULL,
    ba_id dim.ba_id NOT NULL,
    charge_code integer NOT NULL,
    amount numeric,  -- null for a question that cannot be priced
    question_kind text,  -- null for a claim
    question text,
    dispute_keys text[] NOT NULL,
    is_vague boolean NOT NULL,  -- it says that money is wrong, and not where
    is_upper_bound boolean NOT NULL,
    PRIMARY KEY (comparison_id, error_no)
);
COMMENT ON TABLE result.error IS 'The differences of one line that are one claim or one question.';
CALL storage.make_append_only('result.error');

CREATE TABLE state.answer (
    comparison_id integer NOT NULL,
    error_no integer NOT NULL,
    is_confirmed boolean NOT NULL,  -- else dismissed
    PRIMARY KEY (comparison_id, error_no),
    FOREIGN KEY (comparison_id, error_no) REFERENCES result.error (comparison_id, error_no)
);
COMMENT ON TABLE state.answer IS 'The questions that are answered, as their disputes stand.';

-- A month's latest statement too looks back to its label, where its days have later ones.
ALTER TABLE state.statement ADD COLUMN as_of text;
UPDATE state.statement SET as_of = statement_label WHERE NOT is_latest;

-- The public view keeps its columns, grants and dependants while what it rests on is replaced.
DO $$
BEGIN
    IF to_regclass('settlement.dispute_evidence') IS NOT NULL THEN
        EXECUTE (
            SELECT 'CREATE OR REPLACE VIEW settlement.dispute_evidence AS SELECT ' || string_agg(format(
                'NULL::%s %s AS %I', format_type(atttypid, atttypmod),
                'COLLATE ' || nullif(attcollation, 0)::regcollation, attname
            ), ', ' ORDER BY attnum)
            FROM pg_attribute WHERE attrelid = to_regclass('settlement.dispute_evidence')
        );
    END IF;
END
$$;
DROP VIEW IF EXISTS dispute.error_row, dispute.claimed_row CASCADE;

-- A dispute is found again by its keys. These columns follow what settling last found; its history does not change.
DROP TRIGGER append_only ON dispute.dispute;
CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON dispute.dispute
FOR EACH STATEMENT EXECUTE FUNCTION storage.refuse_change();

ALTER TABLE dispute.dispute
ADD COLUMN dispute_keys text[] NOT NULL DEFAULT '{}',
ADD COLUMN is_question boolean NOT NULL DEFAULT FALSE,
ADD COLUMN merged_into integer REFERENCES dispute.dispute (dispute_id),
ADD COLUMN stays_listed boolean NOT NULL DEFAULT FALSE;  -- an earlier release listed it, however it is judged now

UPDATE dispute.dispute SET stays_listed = TRUE WHERE dispute_id IN (SELECT s.dispute_id FROM dispute.standing AS s);
UPDATE dispute.dispute AS d SET dispute_keys = array(
    SELECT DISTINCT
        coalesce(substr(i.relation, length('input.') + 1), split_part(s.strand, ' | ', 1))
        || ' | ' || split_part(s.strand, ' | ', 2)
    FROM dispute.strand AS s
    LEFT JOIN catalog.determinant AS i ON i.name = split_part(s.strand, ' | ', 1) AND i.origin = 'input'
    WHERE (s.trade_date, s.ba_id, s.charge_code, s.error_no) = (d.trade_date, d.ba_id, d.charge_code, d.error_no)
);
DROP TABLE dispute.strand;
ALTER TABLE dispute.dispute DROP COLUMN error_no;
CREATE INDEX ON dispute.dispute (trade_date);

ALTER TABLE dispute.standing
ADD COLUMN comparison_id integer,
ADD COLUMN error_nos integer[],  -- empty where the statement does not have the error
ADD COLUMN is_present boolean GENERATED ALWAYS AS (amount <> 0 OR coalesce(error_nos <> '{}', FALSE)) STORED,
ADD COLUMN question_kind text,
ADD COLUMN question text,
ADD COLUMN is_upper_bound boolean NOT NULL DEFAULT FALSE,
ADD COLUMN billed_for_it numeric;  -- what the statement bills for the CRRs that an upper bound is about

UPDATE dispute.standing AS t SET comparison_id = s.comparison_id
FROM dispute.dispute AS d
INNER JOIN rule.charge_code AS c USING (charge_code)
INNER JOIN state.statement AS s USING (trade_date, period, ba_id)
WHERE t.dispute_id = d.dispute_id AND t.statement_no = s.statement_no;

ALTER TABLE dispute.event
ALTER COLUMN is_decision DROP EXPRESSION,
DROP CONSTRAINT event_event_check,
ADD CHECK (event IN (
    'found', 'changed', 'recovered', 'corrected', 'withdrawn', 'merged',
    'filed', 'denied', 'dismissed', 'confirmed', 'reopened', 'noted'
));
