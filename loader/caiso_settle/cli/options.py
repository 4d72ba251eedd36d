"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Any

import click

from caiso_settle.common.period import Period


class PeriodType(click.ParamType[Period]):
    name = "period"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Period:
        try:
            return value if isinstance(value, Period) else Period.parse(value)
        except ValueError as error:
            self.fail(f"{value!r}: {error}.", param, ctx)


PERIOD = PeriodType()


class MonthType(PeriodType):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Period:
        if not (period := super().convert(value, param, ctx)).is_month:
            self.fail("write a month, such as 2024-03 or last-month.", param, ctx)
        return period


MONTH = MonthType()

format_option = click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="How to print the rows.",
)
ba_option = click.option("--ba", "bas", metavar="ID", multiple=True, help="Only this BA. May be repeated.")

replies_option = click.option(
    "--to",
    "folder",
    metavar="FOLDER",
    type=click.Path(file_okay=False, path_type=Path),
    default="data/oasis",
    show_default=True,
    help="Where to keep OASIS's replies.",
)
