-- Input tables that do not have a column per determinant.
CALL catalog.add_input('node_tie', 'The tie that prices each intertie node.', period => 'term');
CALL catalog.add_input('resource', 'A scheduler''s resources.', period => 'term');
CALL catalog.add_input('contract', 'Transmission contracts.', period => 'term');
CALL catalog.add_input('published', 'Daily outputs as CAISO published them.');
CALL catalog.add_input(
    'published_month', 'Monthly outputs as CAISO published them.', period => 'month', read_by => 'month'
);

CALL catalog.add_section('input', 'Inputs', place => 9);
