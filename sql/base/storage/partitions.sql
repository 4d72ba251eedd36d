-- Monthly partitions. Each is made alone and then attached, which unlike CREATE TABLE ... PARTITION OF does not
-- block readers. Until its maker commits, any other transaction that lacks a partition waits. So `load` makes those
-- of the runs too, in a transaction of its own, and a run has to only in a month for which nothing dated is loaded.
CREATE OR REPLACE FUNCTION storage.ensure_partition(parent regclass, day date) RETURNS void LANGUAGE plpgsql
SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    month date := dim.month_of(day);
    child text := replace(replace(parent::text, 'storage.', ''), '.', '_') || to_char(month, '_YYYY_MM');
BEGIN
    IF to_regclass('storage.' || child) IS NOT NULL OR (SELECT relkind <> 'p' FROM pg_class WHERE oid = parent) THEN
        RETURN;
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('caiso_settle.partitions'));
    IF EXISTS (SELECT FROM pg_class WHERE relnamespace = 'storage'::regnamespace AND relname = child) THEN
        RETURN;
    END IF;
    EXECUTE format('CREATE TABLE storage.%I (LIKE %s INCLUDING DEFAULTS INCLUDING CONSTRAINTS)', child, parent);
    CALL storage.make_append_only(('storage.' || child)::regclass);
    EXECUTE format(
        'ALTER TABLE %s ATTACH PARTITION storage.%I FOR VALUES FROM (%L) TO (%L)',
        parent, child, month, dim.month_end(month) + 1
    );
END
$$;

-- Every result partition that a run on this day may write to.
CREATE OR REPLACE FUNCTION storage.ensure_results(day date) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM storage.ensure_partition(oid, day)
    FROM pg_class
    WHERE relnamespace = 'storage'::regnamespace AND relkind = 'p';
END
$$;
