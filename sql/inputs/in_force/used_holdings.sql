-- The holdings and auction awards that a run sees. holding_versions.sql decides which rows stand.

CREATE OR REPLACE VIEW used.holding AS
SELECT
    r.run_id, r.trade_date, h.ba_id, h.crr_id, h.source, h.sink, h.mw, h.time_of_use, h.hedge_type, h.crr_type,
    h.start_date, h.end_date, h.constraint_id, h.direction, h.load_id, h.line, h.book
FROM result.run AS r,
    LATERAL (
        SELECT i.* FROM input.held AS i
        WHERE i.table_name = 'holding' AND i.versions @> r.holdings_version AND i.days @> r.trade_date
        OFFSET 0
    ) AS h
WHERE r.period = 'day';

-- The awards of the season so far, each once.
CREATE OR REPLACE VIEW used.auction_award AS
SELECT
    r.run_id, r.trade_date, h.ba_id, h.crr_id, h.auction, h.source, h.sink, h.mw, h.time_of_use, h.price,
    h.start_date, h.award_end_date AS end_date, h.load_id, h.line
FROM result.run AS r,
    LATERAL (
        SELECT i.* FROM input.held AS i
        WHERE i.table_name = 'auction_award' AND i.versions @> r.holdings_version AND i.days @> r.trade_date
        OFFSET 0
    ) AS h
WHERE r.period = 'day';
