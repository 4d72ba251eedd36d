"""Runs the cases that are told through the commands. tests/compare/verdicts/README.md has the format."""

import re
import shlex
import tomllib
from datetime import date, timedelta
from pathlib import Path

from support.commands import ROOT

COMMON = ROOT / "tests" / "compare" / "verdicts" / "common"
MARCH = [date(2025, 3, 1) + timedelta(days) for days in range(31)]
ON_PEAK_DAYS = [day for day in MARCH if day.isoweekday() != 7]
MARCH_OFFSETS = {date(2025, 3, 3): -900, date(2025, 3, 4): 800}
SPRING_FORWARD = date(2025, 3, 9), 3  # an hour that does not exist

STEP_KEYS = {"today", "files", "copy", "run", "exit", "says", "ledger", "disputes", "reconcile", "sql", "or_refused"}
LEDGER = "SELECT charge_code, statement_label, verdict, claim FROM settlement.ledger_history WHERE trade_date = %s"
DISPUTES = "SELECT status, amount FROM settlement.dispute ORDER BY amount"
DIFFERENCES = "SELECT role, bill_determinant_name, overcharge FROM settlement.reconciliation WHERE role <> 'effect'"


def _day_ahead_prices(*days):
    yield "trade_date,trade_hour,node,DAMCC"
    for day in days:
        for hour in range(1, 25):
            if (day, hour) != SPRING_FORWARD:
                yield f"{day},{hour},A,0"
                yield f"{day},{hour},B,{ {17: 10, 18: 20}.get(hour, 0) }"


def _real_time_prices():
    yield "bill_determinant_name,trade_date,trade_hour,trade_interval,node,value"
    for node, price in (("N1", -10), ("N2", -20), ("N3", 4)):
        for name, intervals in (("FMMMCC", 4), ("RTDMCC", 12)):
            yield from (f"{name},2025-03-04,18,{interval + 1},{node},{price}" for interval in range(intervals))


def _march_cmri():
    yield (COMMON / "cmri.csv").read_text().splitlines()[0]
    for day in ON_PEAK_DAYS:
        yield f"{day} 16:00,{day} 17:00,5001,101,OBL,LSE,L1,1000,0"
        yield f"{day} 17:00,{day} 18:00,5001,101,OBL,LSE,L1,2000,{MARCH_OFFSETS.get(day, 0)}"


def _march_statements():
    yield (COMMON / "statement.csv").read_text().splitlines()[0]
    for day in ON_PEAK_DAYS:
        offset = MARCH_OFFSETS.get(day, 0)
        yield f"BADailyCRRNotionalValue,{day},5001,0,OBL,,L1,3000.00,T+9B,2025-04-11"
        yield f"BADailyCRROffsetRevenue,{day},5001,0,OBL,,L1,{offset:.2f},T+9B,2025-04-11"
        yield f"BADailyCRRTotalSettlementAmount,{day},5001,,,,,{-3000 - min(offset, 0):.2f},T+9B,2025-04-11"


def common_files():
    """The text of each file that a case starts with, by name."""
    generated = {
        "prices.csv": _day_ahead_prices("2025-03-04"),
        "prices-but-one.csv": (line for line in _day_ahead_prices("2025-03-04") if ",18,B," not in line),
        "prices-2026.csv": _day_ahead_prices("2026-11-02"),
        "prices-march.csv": _day_ahead_prices(*MARCH),
        "real-time-prices.csv": _real_time_prices(),
        "cmri-march.csv": _march_cmri(),
        "statements-march.csv": _march_statements(),
    }
    kept = {path.name: path.read_text() for path in COMMON.iterdir()}
    return kept | {name: "".join(f"{line}\n" for line in lines) for name, lines in generated.items()}


def _allows(wanted, row):
    cells = iter(row.split())
    return all(next(cells, None) in choices.split("|") for choices in wanted.split())


def _in_order(wanted, rows):
    return len(wanted) == len(rows) and all(map(_allows, wanted, rows))


def _in_any_order(wanted, rows):
    if not wanted:
        return not rows
    return any(
        _allows(wanted[0], row) and _in_any_order(wanted[1:], rows[:place] + rows[place + 1 :])
        for place, row in enumerate(rows)
    )


def _cell(value):
    text = (value or b"").decode()
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"-?\d+\.\d+", text) else text


class Story:
    """One case, told in the current folder. `set_today` is the fixture `today`."""

    def __init__(self, path, cli, db, set_today):
        self.case, self.cli, self.db, self.set_today = tomllib.loads(path.read_text()), cli, db, set_today
        self.common = common_files()

    def tell(self):
        assert set(self.case) <= {"day", "step"}
        self._write(self.common)
        today = "2025-03-18"
        for number, step in enumerate(self.case["step"], 1):
            assert set(step) <= STEP_KEYS, f"step {number} has an unknown key"
            today = step.get("today", today)
            self.set_today(today)
            self.db.execute("SELECT set_config('caiso_settle.today', %s, FALSE)", [str(today)])
            self._write({name: self.common[source] for name, source in step.get("copy", {}).items()})
            self._write(step.get("files", {}))
            self._take(number, step)

    @staticmethod
    def _write(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)

    def _rows(self, query, *values):
        """Each row as the server spells it, with spaces between its cells."""
        result = self.db.execute(query, values or None).pgresult
        columns = range(result.nfields)
        return [" ".join(_cell(result.get_value(row, each)) for each in columns) for row in range(result.ntuples)]

    def _take(self, number, step):
        output, session, status = "", f"Step {number}:\n", 0
        for command in step["run"]:
            if "{id}" in command:
                (lowest,) = self._rows("SELECT min(dispute_id) FROM settlement.dispute")
                assert lowest, f"{session}There is no dispute for `{command}`."
                command = command.replace("{id}", lowest)
            result = self.cli(*shlex.split(command))
            printed, status = result.stdout + result.stderr, result.exit_code
            output, session = output + printed, f"{session}$ {command}\n{printed}"
            if "or_refused" in step and "refused" in result.stdout and re.search(step["or_refused"], output, re.I):
                return
            assert status in (0, 3), f"{session}It exited with {status}."

        faults = list(self._faults(step, status, " ".join(output.split())))
        assert not faults, "\n".join([*faults, session, "Differences:", *self._rows(DIFFERENCES)])

    def _faults(self, step, status, output):
        if "ledger" in step:
            lines = self._rows(LEDGER, self.case.get("day", "2025-03-04"))
            for wanted in step["ledger"]:
                if not any(_allows(wanted, line) for line in lines):
                    yield f"The ledger has {lines}, and not {wanted!r}."
        checks = [(query, wanted, _in_order) for query, *wanted in step.get("sql", [])]
        for name, query, matches in (("disputes", DISPUTES, _in_order), ("reconcile", DIFFERENCES, _in_any_order)):
            if name in step:
                checks.append((query, step[name], matches))
        for query, wanted, matches in checks:
            if not matches(wanted, rows := self._rows(query)):
                yield f"{query} gives {rows}, and not {wanted}."
        if step.get("exit", status) != status:
            yield f"The last command exited with {status}, and not {step['exit']}."
        if not re.search(step.get("says", ""), output, re.I):
            yield f"Nothing says {step['says']!r}."
