"""The sample network, and who holds which CRRs on it. The names are CAISO's in style; the numbers are made up."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

MALIN, PALO_VERDE = "MALIN_5_N101", "PALOVRDE_ASR-APND"
STOCKTON, PGAE, SCE, SDGE = "SLAP_PGST-APND", "DLAP_PGAE-APND", "DLAP_SCE-APND", "DLAP_SDGE-APND"
NP15, ZP26, SP15 = "TH_NP15_GEN-APND", "TH_ZP26_GEN-APND", "TH_SP15_GEN-APND"
SOLAR, WIND = "DESERTSL_7_N001", "RIDGEWND_7_N002"
NODES = (MALIN, PALO_VERDE, STOCKTON, PGAE, SCE, SDGE, NP15, ZP26, SP15, SOLAR, WIND)
TIES = {MALIN: "MALIN500", PALO_VERDE: "PVWEST"}


@dataclass(frozen=True)
class Constraint:
    constraint_id: str
    contingency_id: str
    busy_hours: range  # when it is likely to bind
    usual_price: int  # $/MWh
    shift_percents: Mapping[str, int]
    limit_percents: Mapping[range, int]  # of the usual limit, on days of the month with an outage

    def shift_factor(self, node: str) -> Decimal:
        return Decimal(self.shift_percents.get(node, 0)) / 100

    def limit_percent(self, day: date) -> int:
        return next((percent for days, percent in self.limit_percents.items() if day.day in days), 100)


NORTH_TIE = Constraint("MALIN500_ISL", "Base Case", range(6, 23), 7, {MALIN: 100}, {range(5, 8): 85})
VALLEY = Constraint(
    "VALLEY_500_BR_1", "Base Case", range(6, 11), 9, {MALIN: 30, STOCKTON: 20, NP15: 12, PGAE: 4}, {range(27, 29): 80}
)
# The underfunded one: CRRs were sold on its whole limit, and an outage then took nearly half of it.
COAST = Constraint(
    "COAST_230_XF_2",
    "DESERT-COAST 500 OUT",
    range(9, 21),
    22,
    {PALO_VERDE: 14, SOLAR: 31, SDGE: -42, SP15: 3, SCE: 2},
    {range(11, 23): 55},
)
CONSTRAINTS = (
    NORTH_TIE,
    VALLEY,
    COAST,
    Constraint(
        "PATH15_S-N",
        "Base Case",
        range(10, 17),
        8,
        {ZP26: 48, SP15: 41, SCE: 40, SDGE: 41, SOLAR: 42, WIND: 44, PALO_VERDE: 36, NP15: -35, PGAE: -27}
        | {STOCKTON: -33, MALIN: -31},
        {range(14, 16): 90},
    ),
    Constraint("RIDGE_115_BR_1", "RIDGE-GAP 230 OUT", range(1, 7), 14, {WIND: 62, ZP26: 5, SCE: -4}, {range(2, 4): 75}),
)


@dataclass(frozen=True)
class Crr:
    ba_id: str
    crr_id: int
    source: str
    sink: str
    mw: Decimal
    time_of_use: str
    hedge_type: str
    crr_type: str

    def flow_on(self, constraint: Constraint) -> Decimal:
        return self.mw * (constraint.shift_factor(self.source) - constraint.shift_factor(self.sink))


def _portfolio(ba_id: str, first_id: int, *paths: tuple[str, str, str, str, str]) -> list[Crr]:
    """An on-peak and an off-peak CRR for each path, numbered in order."""
    return [
        Crr(ba_id, first_id + 2 * n + is_off, source, sink, Decimal(mw), "OFF" if is_off else "ON", hedge, crr_type)
        for n, (source, sink, mw, hedge, crr_type) in enumerate(paths)
        for is_off in (0, 1)
    ]


TRADER, NORTH_UTILITY, SOUTH_UTILITY, LINE_OWNER, VIRTUAL_TRADER = "5001", "5002", "5003", "5004", "5005"

HOLDINGS = (
    *_portfolio(
        TRADER,
        1031,
        (MALIN, STOCKTON, "22.658", "OBL", "AUC"),  # the CRR of CAISO's published example
        (SOLAR, SDGE, "45", "OBL", "AUC"),
        (PALO_VERDE, SP15, "60", "OBL", "AUC"),
        (ZP26, NP15, "35.5", "OBL", "AUC"),
        (WIND, SCE, "28", "OBL", "AUC"),
        (NP15, SP15, "18", "OBL", "AUC"),  # counterflow
        (SDGE, SP15, "12", "OBL", "AUC"),
        (MALIN, NP15, "30", "OPT", "MT"),
        (SP15, SDGE, "25", "OPT", "MT"),
    ),
    *_portfolio(
        NORTH_UTILITY,
        2001,
        (NP15, PGAE, "10", "OBL", "LSE"),
        (MALIN, PGAE, "220", "OBL", "LSE"),
        (PGAE, NP15, "1", "OBL", "LMT"),  # load migration, which nets the first to 9 MW
        (ZP26, PGAE, "140", "OBL", "LSE"),
    ),
    *_portfolio(
        SOUTH_UTILITY,
        3001,
        (PALO_VERDE, SDGE, "150", "OBL", "LSE"),
        (SOLAR, SDGE, "80", "OBL", "LSE"),
        (WIND, SCE, "110", "OBL", "LSE"),
    ),
    *_portfolio(LINE_OWNER, 4001, (MALIN, NP15, "50", "OPT", "MT_TOR")),
    *_portfolio(VIRTUAL_TRADER, 6001, (SOLAR, SP15, "40", "OBL", "AUC"), (SP15, NP15, "55", "OBL", "AUC")),
)
