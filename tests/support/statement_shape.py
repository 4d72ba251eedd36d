"""Determinant files rewritten as billing statements are said to be shaped, with the map that reads them."""

import csv
import io
from xml.sax.saxutils import quoteattr

from support.reading import delimited

# Each of the examples' determinants: its name on the statement, and its values in an hour (0 for a daily one).
NAMES = {
    "BADailyCRRNotionalValue": ("BA_DAY_CRR_NOTIONAL_AMT@AMOUNT", 0),
    "BADailyCRROffsetRevenue": ("BA_DAY_CRR_OFFSET_REV@AMOUNT", 0),
    "BADailyCRRClawbackRevenue": ("BA_DAY_CRR_CLAWBACK_REV@AMOUNT", 0),
    "BADailyCRRCircularScheduleRevenue": ("BA_DAY_CRR_CIRC_SCHED_REV@AMOUNT", 0),
    "PTBChargeAdjustmentBADailyCRRSettlementAmount": ("PTB_CHG_ADJ_BA_DAY_CRR_STLMT@AMOUNT", 0),
    "ContractBillingSCFactor": ("CONTRACT_BILL_SC@FLAG", 0),
    "SettlementIntervalPostDAChangeBalancedContractSS": ("POST_DA_CHG_BAL_CONTRACT_SS@QUANTITY", 12),
    "FMMIntervalBAANodalMCCPrice": ("FMM_BAA_NODAL_MCC@PRICE", 4),
    "DispatchIntervalBAANodalMCCPrice": ("DISP_INT_BAA_NODAL_MCC@PRICE", 12),
    "HourlyRTMLAPMCCPrice": ("HRLY_RTM_LAP_MCC@PRICE", 1),
    "SettlementIntervalTotalFMMPart1Qty": ("TOTAL_FMM_PART1@QUANTITY", 12),
    "SettlementIntervalTotalIIENR": ("TOTAL_IIE_NR@QUANTITY", 12),
    "15MDAMFMMLAPChangeQuantity": ("15M_DAM_FMM_LAP_CHG@QUANTITY", 4),
    "5MFMMRTDLAPChangeQuantity": ("5M_FMM_RTD_LAP_CHG@QUANTITY", 12),
}
NOT_ATTRIBUTES = ("bill_determinant_name", "trade_date", "trade_hour", "trade_interval", "value")


class Shaped:
    """`hour` is the place in the day, from 1, of the example's one hour; `hours` is the length of the day."""

    def __init__(self, text, day, hour=18, hours=24, ba="5001", run="Recalculation T+9B"):
        self.day, self.ba, self.run = day, ba, run
        rows = list(csv.DictReader(io.StringIO(text)))
        self.keys = {}
        for number, name in enumerate(dict.fromkeys(row["bill_determinant_name"] for row in rows)):
            own = [row for row in rows if row["bill_determinant_name"] == name]
            keys = [key for key in rows[0] if key not in NOT_ATTRIBUTES and any(row[key] for row in own)]
            if {row["ba_id"] for row in own} == {ba}:
                keys.remove("ba_id")  # the header gives it
            self.keys[name] = keys[number % len(keys) :] + keys[: number % len(keys)]  # each has its own order
        self.rows = []
        for row in rows:
            name, per_hour = NAMES[row["bill_determinant_name"]]
            number = (hour - 1) * per_hour + int(row["trade_interval"] or 1) if per_hour else 1
            attributes = [row[key] for key in self.keys[row["bill_determinant_name"]]]
            self.rows.append((name, attributes, per_hour * hours or 1, number, row["value"]))

    @property
    def map(self):
        lines = ["[determinants]", *(f'"{NAMES[name][0]}" = "{name}"' for name in self.keys)]
        for name, keys in self.keys.items():
            lines += [f'[attributes."{NAMES[name][0]}"]', *(f'{n} = "{key}"' for n, key in enumerate(keys, 1))]
        return "\n".join(lines) + "\n"

    @property
    def csv(self):
        width = max(map(len, self.keys.values()))
        header = [["BA Number", self.ba], ["Trade Date", self.day], ["Run Description", self.run], []]
        names = ["BILL_DETERMINANT", *(f"ATTRIBUTE_{n + 1}" for n in range(width)), "INTERVAL", "VALUE"]
        rows = [[name, *(cells + [""] * width)[:width], number, value] for name, cells, _, number, value in self.rows]
        return delimited([*header, names, *rows])

    @property
    def xml(self):
        elements = "".join(
            f'<BillDeterminant name="{name}" tradeDateBegin="{self.day}" tradeDateEnd="{self.day}" '
            f'intervalCount="{count}" settlementVer="{self.run}">\n'
            + "".join(f'<Attribute seq="{n}" value={quoteattr(cell)}/>\n' for n, cell in enumerate(cells, 1) if cell)
            + f'<Data int="{number}" val="{value}"/>\n</BillDeterminant>\n'
            for name, cells, count, number, value in self.rows
        )
        return statement_xml(elements, f"<BANumber>{self.ba}</BANumber>")


def statement_xml(elements, header="<BANumber>5001</BANumber>"):
    """The first of the elements is on line 4."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<BillDeterminantData xmlns="urn:example:statement">\n'
        f"<MessageHeader>{header}</MessageHeader><MessagePayload>\n{elements}</MessagePayload></BillDeterminantData>\n"
    )
