-- Where runs store the steps of CC 6788, the real-time congestion credit.
-- The table result.cc6788_x holds the view cc6788.x, whose file in sql/cc6788/ describes its columns.
CREATE SCHEMA cc6788;
COMMENT ON SCHEMA cc6788 IS 'The steps of CC 6788, the real-time congestion credit.';
