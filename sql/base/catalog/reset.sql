-- The catalogue starts empty each time sql/ is applied. The files named declare_*.sql are how it is filled.

CALL storage.drop_unwritten();

DELETE FROM catalog.determinant;
DELETE FROM catalog.step;
DELETE FROM catalog.input_table;
DELETE FROM catalog.added_key;
DELETE FROM catalog.filler;
DELETE FROM catalog.requirement;
DELETE FROM catalog.feed;
DELETE FROM catalog.section;
DELETE FROM catalog.public_view;
DELETE FROM catalog.attribute;
DELETE FROM catalog.unit;
DELETE FROM rule.reliance;
DELETE FROM rule.version;
DELETE FROM rule.charge_code;
DELETE FROM rule.parameter;
DELETE FROM books.billing;
DELETE FROM books.stand_in;
DELETE FROM books.follower;
DELETE FROM books.absence;
DELETE FROM books.companion;
DELETE FROM books.records;
DELETE FROM books.gap_view;
DELETE FROM books.judgement;
