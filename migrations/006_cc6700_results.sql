-- Where runs store the steps of CC 6700, CRR settlement.
-- The table result.cc6700_x holds the view cc6700.x, whose file in sql/cc6700/ describes its columns.
CREATE SCHEMA cc6700;
COMMENT ON SCHEMA cc6700 IS 'The steps of CC 6700, CRR settlement.';
