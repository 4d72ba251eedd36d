"""All the sample market's input files."""

from random import Random

from caiso_settle.demo import crr_files, scheduling_files
from caiso_settle.demo.market import clear_month
from caiso_settle.demo.tables import as_csv

SEED = 1031


def input_files() -> dict[str, str]:
    """Each file's name and text, the same every time."""
    random = Random(SEED)
    month = clear_month(random)
    tables = {
        "holdings.csv": crr_files.holdings(),
        "node-ties.csv": crr_files.node_ties(),
        "oasis-prices.csv": crr_files.prices(month, at_ties=False),
        "oasis-tie-prices.csv": crr_files.prices(month, at_ties=True),
        "oasis-auction-prices.csv": crr_files.auction_prices(random, month),
        "constraints.csv": crr_files.constraints(month),
        "shift-factors.csv": crr_files.shift_factors(month),
        "tie-capacity.csv": crr_files.tie_capacity(month),
        "virtual-awards.csv": crr_files.virtual_awards(random, month),
        "balancing-account.csv": crr_files.balancing_account(random),
        "resources.csv": scheduling_files.resources(),
        "contracts.csv": scheduling_files.contracts(),
        "awards.csv": scheduling_files.awards(),
        "schedules.csv": scheduling_files.schedules(random),
        "oasis-intertie-prices.csv": scheduling_files.intertie_prices(random, "DAM", 60),
        "oasis-intertie-fmm-prices.csv": scheduling_files.intertie_prices(random, "RTM", 15),
        "real-time.csv": scheduling_files.real_time(random),
    }
    return {name: as_csv(rows) for name, rows in tables.items()}
