"""The columns of a step that are computed from other values of their own row, as scalar SQL over that row."""

from dataclasses import dataclass, field
from graphlib import TopologicalSorter

from sqlglot import exp

from caiso_settle.schema.blocks import Select, Sql, Union, UnreadableError
from caiso_settle.schema.terms import Formulas, Spellings


@dataclass
class _Rewriter:
    """Writes an expression in the names of the row's columns, and notes what else it needs."""

    siblings: Spellings
    read: set[str] = field(default_factory=set)
    lacking: list[str] = field(default_factory=list)

    def rewrite(self, block: Select, sql: Sql) -> Sql:
        if isinstance(sql, exp.Column):
            block, alias = block.owner(sql)
            sql = exp.column(sql.name, alias)
        if (block, sql) in self.siblings:
            self.read.add(self.siblings[block, sql])
            return exp.column(self.siblings[block, sql])
        if isinstance(sql, exp.Column):
            return self._follow(block, sql)
        if isinstance(sql, exp.Window | exp.Filter | exp.AggFunc | exp.Query | exp.Exists):
            return self._lack(sql)
        copy = sql.copy()
        for part, copied in zip(sql.iter_expressions(), list(copy.iter_expressions()), strict=True):
            copied.replace(self.rewrite(block, part))
        return copy

    def _follow(self, block: Select, column: Sql) -> Sql:
        source = block.sources[column.table]
        branches = source.branches if isinstance(source, Union) else [source] if isinstance(source, Select) else []
        known = len(self.lacking)
        found = [self.rewrite(branch, branch.outputs[column.name]) for branch in branches]
        # Where an outer join finds no row the column is null, whatever its expression would give.
        if len(set(found)) != 1 or column.table in block.optional:
            del self.lacking[known:]
            return self._lack(column)
        return exp.paren(found[0]) if isinstance(found[0], exp.Binary | exp.Unary | exp.Predicate) else found[0]

    def _lack(self, sql: Sql) -> Sql:
        self.lacking.append(sql.sql(dialect="postgres"))
        return sql.copy()


def row_formulas(formulas: Formulas) -> dict[str, str]:
    """Each such column's expression, after those that it reads. A value that needs more than its row is refused."""
    root, step = formulas.root, formulas.step
    values = set(formulas.code.tables[step.target].values)
    expressions: dict[str, str] = {}
    reads: dict[str, set[str]] = {}
    for column, sql in root.outputs.items():
        rewriter = _Rewriter(formulas.siblings(column, root.names))
        expression = rewriter.rewrite(root, sql)
        if not rewriter.read & values:
            continue
        if not rewriter.lacking:
            expressions[column], reads[column] = expression.unnest().sql(dialect="postgres"), rewriter.read
        elif column in values:
            raise UnreadableError(
                f"{column} is computed from {', '.join(sorted(rewriter.read & values))} of its own row, and also from "
                f"{', '.join(dict.fromkeys(rewriter.lacking))}, which the row does not store. Make that a column of "
                "the view, or split the step."
            )
    return {column: expressions[column] for column in TopologicalSorter(reads).static_order() if column in expressions}
