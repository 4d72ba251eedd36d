-- One BA under two IDs: CAISO's statements give its number, and CMRI gives its SC's letters.

CREATE OR REPLACE VIEW loading.same_ba AS
SELECT key AS other_id, value AS main_id FROM jsonb_each_text(state.same_ba());

-- Whether a load gives one value, or one CRR on one day, under two IDs of a BA.
CREATE OR REPLACE FUNCTION loading.repeats_under_two_ids(of_load integer, of_table text) RETURNS boolean
LANGUAGE plpgsql STABLE AS $$
DECLARE
    repeats boolean;
BEGIN
    IF of_table = ANY('{holding}' || input.lists()) THEN
        RETURN EXISTS (SELECT FROM loading.overlapping_rows(of_load, 1));
    END IF;
    EXECUTE format(
        'SELECT EXISTS (SELECT FROM (%s) AS v GROUP BY %s HAVING count(*) > 1)',
        loading.values_query(of_table, ARRAY(
            SELECT DISTINCT (load_id, table_name, ba_id, first_date, 0, TRUE, TRUE)::loading.compared_part
            FROM loading.load_part WHERE load_id = of_load
        )),
        loading.grain(of_table)
    ) INTO repeats;
    RETURN repeats;
END
$$;
