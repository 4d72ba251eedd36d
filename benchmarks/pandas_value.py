"""The yardstick for `value`: what paths earned by month and time of use, in pandas, in floats.

PRICES is a folder of OASIS downloads, whose congestion prices it saves beside PATHS.csv, or that saved file.
It knows only what the benchmark's files hold: the year 2025, no intertie, no correction and no missing hour.

    python pandas_value.py PRICES PATHS.csv
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

HOLIDAYS = pd.to_datetime(["2025-01-01", "2025-05-26", "2025-07-04", "2025-09-01", "2025-11-27", "2025-12-25"])


def congestion(file: Path) -> pd.DataFrame:
    rows = pd.read_csv(file, usecols=["OPR_DT", "OPR_HR", "NODE", "LMP_TYPE", "MW"], engine="pyarrow")
    return rows[rows["LMP_TYPE"] == "MCC"].pivot_table("MW", ["OPR_DT", "OPR_HR"], "NODE", aggfunc="first")


def main(prices: Path, listed: Path) -> None:
    if prices.is_dir():
        mcc = pd.concat(map(congestion, sorted(prices.iterdir())))
        mcc.to_parquet(listed.with_name("mcc.parquet"))
    else:
        mcc = pd.read_parquet(prices)
    paths = pd.read_csv(listed)
    days, hours = pd.to_datetime(mcc.index.get_level_values(0)), mcc.index.get_level_values(1)
    is_on = (hours >= 7) & (hours <= 22) & (days.dayofweek < 6) & ~days.isin(HOLIDAYS)
    spread = mcc[paths["sink"]].to_numpy() - mcc[paths["source"]].to_numpy()
    earned = np.where(paths["hedge_type"] == "OPT", spread.clip(0), spread) * paths["mw"].to_numpy()
    sums = pd.DataFrame(earned).groupby([days.month, ~is_on]).sum()
    print(*sums.to_numpy().T.ravel().round(2), sep="\n")


main(*map(Path, sys.argv[1:]))
