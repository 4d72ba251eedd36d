"""Reading the report in a browser."""

from decimal import Decimal


def table(page, selector, part="tbody"):
    return page.locator(f"{selector} {part} tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim()).filter(Boolean))"
    )


def amount(text):
    return Decimal(text.replace(",", "").replace("$", ""))
