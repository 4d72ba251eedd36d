"""Signs that a load of determinants counts a value twice. Each can be innocent, so none refuses the file."""

from caiso_settle.loading.catalogue import InputTable
from caiso_settle.server import Connection


def within_sums(connection: Connection, load_id: int) -> list[str]:
    """One warning for each determinant whose summed rows look like one value repeated, or parts and their total."""
    rows = connection.execute(
        """
        SELECT DISTINCT ON (determinant) determinant, first_line, count(*), max(detail), sum(value),
            min(value) = max(value)
        FROM input.summand WHERE load_id = %s
        GROUP BY determinant, first_line
        HAVING sum(value) <> 0 AND (min(value) = max(value) OR 2 * sum(value) FILTER (WHERE detail = '') = sum(value))
        ORDER BY determinant, first_line
        """,
        [load_id],
    )
    return [
        f"WARNING: {name} was summed to {total:f} from {count:,} rows, the first on line {line}, that differ "
        f"only outside its grain ({detail}) and "
        f"{'all have one value' if are_alike else 'seem to include their total'}. "
        f"If that counts it more than once, `unload {load_id}` and give it on one row"
        for name, line, count, detail, total, are_alike in rows
    ]


def optional_keys(table: InputTable) -> list[str]:
    """The attributes that a file may leave out. A blank `tie` is none: it marks a nodal price."""
    if not table.determinants:
        return []  # published values feed no line, and `reconcile` shows what is amiss with them
    return [key for key in table.text_keys if key not in (*table.required, "ba_id", "tie")]


def across_loads(connection: Connection, table: InputTable, values: str, load_id: int) -> list[str]:
    """One warning for each load that may give this one's values under other keys. `values` selects those in force.

    A blank attribute is a key like any other, so a row that leaves one out overrules no row that gives it.
    """
    optional = optional_keys(table)
    rows = connection.execute(
        f"""
        SELECT load_id, place, ARRAY[{", ".join(f"bool_or({key} <> '')" for key in optional)}]
        FROM ({values}) AS v GROUP BY 1, 2 ORDER BY 1, 2
        """
    )
    filled = {(load, place): flags for load, place, flags in rows}
    found: dict[int, str] = {}
    for (other, place), theirs in filled.items():
        ours = filled.get((load_id, place), theirs)
        uneven = [key for key, here, there in zip(optional, ours, theirs, strict=True) if here != there]
        if (
            uneven
            and other not in found
            and (lines := _first_pair(connection, table, values, uneven, place, load_id, other))
        ):
            found[other] = (
                f"WARNING: {table.determinants[place]} on line {lines[0]} may repeat line {lines[1]} of load {other}, "
                f"as only one of the two files gives {', '.join(uneven)}. Both now count. "
                f"If they are one value, it counts twice until you `unload {other}` or `unload {load_id}`"
            )
    return list(found.values())


def _first_pair(
    connection: Connection, table: InputTable, values: str, uneven: list[str], place: int, load_id: int, other: int
) -> tuple[int, ...] | None:
    """The lines of two rows, one from each load, that agree in the keys both give and that neither overrules."""
    # By constraint, a holder's obligations are pooled under one ID, so their own IDs would never match.
    ignored = [*uneven, "crr_id", "crr_type"] if "constraint_id" in uneven else uneven
    shared = ", ".join(key for key in ("trade_date", *table.keys) if key not in ignored)
    return connection.execute(
        f"""
        WITH unmatched AS (
            SELECT {shared}, min(load_id) AS load_id, min(line) AS line
            FROM ({values}) AS v
            WHERE place = %(place)s AND load_id IN (%(load)s, %(other)s)
            GROUP BY trade_date, {", ".join(table.keys)} HAVING count(*) = 1
        )
        SELECT min(line) FILTER (WHERE load_id = %(load)s), min(line) FILTER (WHERE load_id = %(other)s)
        FROM unmatched GROUP BY {shared} HAVING count(DISTINCT load_id) = 2 ORDER BY 1 LIMIT 1
        """,
        {"place": place, "load": load_id, "other": other},
    ).fetchone()
