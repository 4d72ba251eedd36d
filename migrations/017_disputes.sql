-- Deadlines and disputes.
CREATE SCHEMA dispute;
COMMENT ON SCHEMA dispute IS 'When statements are due and may be disputed, and the disputes themselves.';

-- The user's corrections to the business-day calendar. Upgrades leave them alone.
CREATE TABLE state.business_day (
    day date PRIMARY KEY,
    is_business_day boolean NOT NULL,
    note text NOT NULL DEFAULT ''
);
