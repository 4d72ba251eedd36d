-- What each code feeds to settlement.supporting_data, which describes the columns.
CREATE OR REPLACE VIEW rule.supporting_item AS
SELECT
    NULL::integer AS run_id, NULL::date AS trade_date, NULL::smallint AS trade_hour, NULL::smallint AS trade_interval,
    NULL::dim.ba_id AS ba_id, NULL::integer AS charge_code, NULL::text AS item, NULL::text COLLATE "C" AS subject,
    NULL::text COLLATE "C" AS detail, NULL::numeric AS quantity, NULL::numeric AS price, NULL::numeric AS amount
WHERE FALSE;
