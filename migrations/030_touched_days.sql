-- The days that may have changed since a reader last looked: see sql/engine/touched.sql.
CREATE TABLE state.touched (
    touch_id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    reader text NOT NULL CHECK (reader IN ('settle', 'daily')),
    days datemultirange NOT NULL,
    holdings_version integer  -- where the reader has taken in the holdings up to this version
);

ALTER TABLE daily.said ADD COLUMN trade_date date;

CREATE INDEX ON input.slice (first_date);
