-- What each auction award of the season so far cost: MW x its own price, else x (source - sink) of its auction's
-- clearing prices. A negative MW is a sale. An award that outlasts its first month is seasonal.
CREATE OR REPLACE VIEW account.priced_award AS
WITH priced AS (
    SELECT
        a.run_id, a.trade_date, a.ba_id, a.crr_id, a.auction, a.time_of_use, a.source, a.sink, a.start_date, a.mw,
        dim.month_of(a.end_date) > a.start_date AS is_seasonal,
        coalesce(a.price, at_source.clearing_price - at_sink.clearing_price) AS price
    FROM used.auction_award AS a
    LEFT JOIN used.auction_price AS at_source
        ON
            a.run_id = at_source.run_id AND a.trade_date = at_source.trade_date AND a.auction = at_source.auction
            AND a.time_of_use = at_source.time_of_use AND a.source = at_source.node
    LEFT JOIN used.auction_price AS at_sink
        ON
            a.run_id = at_sink.run_id AND a.trade_date = at_sink.trade_date AND a.auction = at_sink.auction
            AND a.time_of_use = at_sink.time_of_use AND a.sink = at_sink.node AND at_source.term_end = at_sink.term_end
)

SELECT priced.*, mw * price AS amount FROM priced;
