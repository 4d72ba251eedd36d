"""Documents drawn from the database: the HTML report, the dispute pack and the data dictionary."""
