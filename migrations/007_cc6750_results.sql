-- Where runs store the steps of CC 6750, day-ahead congestion on Regulation Up imports.
-- The table result.cc6750_x holds the view cc6750.x, whose file in sql/cc6750/ describes its columns.
CREATE SCHEMA cc6750;
COMMENT ON SCHEMA cc6750 IS 'The steps of CC 6750, day-ahead congestion on Regulation Up imports.';
