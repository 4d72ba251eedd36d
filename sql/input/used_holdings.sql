-- The holdings, auction awards and node-to-tie list that a run sees.

-- Every row of the run's holdings loads. OFFSET 0 makes each load an index scan.
CREATE OR REPLACE VIEW used.holding_row AS
SELECT u.run_id, u.trade_date, u.table_name, u.input_date, h.*
FROM result.run_input AS u
CROSS JOIN LATERAL (SELECT i.* FROM input.holding AS i WHERE i.load_id = u.load_id OFFSET 0) AS h
WHERE u.table_name IN ('holding', 'auction_award') AND (u.ba_ids IS NULL OR h.ba_id = any(u.ba_ids));

-- A later load's row ends, at its own start, any earlier row of the CRR that it overlaps.
CREATE OR REPLACE VIEW used.holding AS
SELECT
    h.run_id, h.trade_date, h.ba_id, h.crr_id, h.source, h.sink, h.mw, h.time_of_use, h.hedge_type, h.crr_type,
    h.start_date, h.end_date, h.constraint_id, h.direction, h.load_id, h.line
FROM used.holding_row AS h
WHERE
    h.table_name = 'holding' AND h.trade_date BETWEEN h.start_date AND h.end_date
    AND NOT EXISTS (
        SELECT 1 FROM used.holding_row AS later
        WHERE
            later.run_id = h.run_id AND later.table_name = 'holding' AND later.crr_id = h.crr_id
            AND later.load_id > h.load_id AND later.start_date <= h.trade_date AND later.end_date >= h.start_date
    );

-- The awards of the season so far. An award is the first row of a CRR that names an auction, unless a later load
-- ended that row before it began. Its later rows are what is left after a sale or a transfer.
CREATE OR REPLACE VIEW used.auction_award AS
SELECT DISTINCT ON (h.run_id, h.trade_date, h.crr_id, h.auction)
    h.run_id, h.trade_date, h.ba_id, h.crr_id, h.auction, h.source, h.sink, h.mw, h.time_of_use, h.price,
    h.start_date, max(h.end_date) OVER (PARTITION BY h.run_id, h.trade_date, h.crr_id, h.auction) AS end_date,
    h.load_id, h.line
FROM used.holding_row AS h
WHERE
    h.table_name = 'auction_award' AND h.auction <> '' AND h.start_date = h.input_date
    AND NOT EXISTS (
        SELECT 1 FROM used.holding_row AS later
        WHERE
            later.run_id = h.run_id AND later.table_name = 'holding' AND later.crr_id = h.crr_id
            AND later.load_id > h.load_id AND h.start_date BETWEEN later.start_date AND later.end_date
    )
ORDER BY h.run_id ASC, h.trade_date ASC, h.crr_id ASC, h.auction ASC, h.start_date ASC, h.load_id DESC;

CREATE OR REPLACE VIEW used.node_tie AS
SELECT DISTINCT ON (u.run_id, u.trade_date, t.node) u.run_id, u.trade_date, t.node, t.tie, load_id, t.line
FROM result.run_input AS u
INNER JOIN input.node_tie AS t USING (load_id)
WHERE u.table_name = 'node_tie' AND u.trade_date BETWEEN t.start_date AND t.end_date
ORDER BY u.run_id ASC, u.trade_date ASC, t.node ASC, load_id DESC;
