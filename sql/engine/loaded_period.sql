-- The days with dated inputs, and the months, by their last day. Holdings run for years, so they are not among them.
CREATE OR REPLACE VIEW engine.loaded_period AS
SELECT
    CASE t.read_by WHEN 'month' THEN dim.month_end(s.first_date) ELSE s.first_date END AS trade_date,
    t.read_by AS period, s.ba_id, l.statement_label IS NOT NULL AS is_statement, l.published_date
FROM input.slice AS s
INNER JOIN input.load AS l USING (load_id)
INNER JOIN catalog.input_table AS t ON s.table_name = t.name
WHERE t.period = t.read_by AND NOT EXISTS (SELECT 1 FROM input.unload AS x WHERE x.load_id = s.load_id);
