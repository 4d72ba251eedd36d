-- Where runs store the steps of the funding of CRRs constraint by constraint (tariff 11.2.4).
-- The table result.funding_x holds the view funding.x, whose file in sql/funding/ describes its columns.
CREATE SCHEMA funding;
COMMENT ON SCHEMA funding IS 'The steps of the funding of CRRs constraint by constraint (tariff 11.2.4).';
