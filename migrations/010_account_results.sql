-- Where runs store the steps of CRR auctions, the balancing account and the month close.
-- The table result.account_x holds the view account.x, whose file in sql/account/ describes its columns.
CREATE SCHEMA account;
COMMENT ON SCHEMA account IS 'The steps of CRR auctions, the balancing account and the month close.';
