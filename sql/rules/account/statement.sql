-- The balancing account's codes on a statement.
CALL books.add_billing(6798, 'BACRRAuctionAmount', apart => '{crr_id}');
CALL books.add_billing(6790, 'BADailyCRRBalancingAccountAmount');
CALL books.add_billing(6701, 'BAMonthlyCRRMakeWholeAmount', held => 'BAMonthlyCRRHeldAmount', apart => '{crr_id}');
CALL books.add_billing(6706, 'BAMonthlyCRRSurplusClearingAmount');
CALL books.add_billing(6791, 'BAMonthlyCRRBAInterestAmount');

-- A participant's balance is CAISO's own figure, unless it has every term of it.
CREATE OR REPLACE VIEW account.unchecked_day AS
SELECT
    run_id, trade_date, n.name, '' AS ba_id, 'A participant cannot recompute a total of the whole market.' AS reason
FROM result.rule_setting AS s
INNER JOIN result.account_balance_day AS b USING (run_id, trade_date)
CROSS JOIN (VALUES ('CAISODailyCRRBalancingAccountAmount'), ('CAISODailyCRRUnallocatedAmount')) AS n (name)
WHERE s.scope = 'participant' AND b.auction_share + b.congestion_charge + b.crr_settlement + b.surplus IS NULL;

CALL books.add_caveat('account.unchecked_day');

CREATE OR REPLACE VIEW account.unchecked_month AS
SELECT
    run_id, trade_date, 'CAISOMonthlyCRRSurplusClearingAmount' AS name, '' AS ba_id,
    'A participant cannot recompute a total of the whole market.' AS reason
FROM result.account_days_month
WHERE scope = 'participant';

CALL books.add_caveat('account.unchecked_month', 'month');
