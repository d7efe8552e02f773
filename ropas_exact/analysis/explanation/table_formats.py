"""A table of optima, and the forms in which it is written."""

import csv
import io
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Literal

from ropas_exact.analysis.explanation.display import LONGEST_FRACTION, Rows, Tabulated, cell_text
from ropas_exact.analysis.heuristics.assessment import PolicyResult
from ropas_exact.analysis.heuristics.estimates import SimulatedPolicy, error_text
from ropas_exact.files.escaping import latex_text, spreadsheet_text
from ropas_exact.model.numerals import decimal_text, fraction_text, short_fraction_text

DIGITS = 8

Number = Fraction | float
Rounding = Literal["nearest", "down", "up"]


@dataclass(frozen=True)
class TableRow:
    """One instance of a table.

    Attributes:
        p: the probability, or None if it differs among the workers or the tasks.
        values: the value of each parameter.
        value: the least expected time, or None if that is past the limits.
        lower, upper: proven bounds on it, equal to it if it is known.
        refusal: why it is not known.
        policies: what is known of each policy, by its heading.
        pert: the longest path of mean times, with each task's best worker alone on it. It is an
            estimate and no bound.
        best_estimate: the name and the games of the best simulated policy, beside bounds.
    """

    workers: int
    p: Fraction | None
    values: Mapping[str, Fraction]
    value: Fraction | None
    lower: Fraction
    upper: Number
    refusal: str | None
    policies: Mapping[str, PolicyResult]
    pert: Fraction | None = None
    best_estimate: SimulatedPolicy | None = None


@dataclass(frozen=True)
class _Style:
    """How one format writes each kind of cell."""

    heading: Callable[[str], str]
    setting: Callable[[Fraction], str]
    exact: Callable[[Number], str]
    rounded: Callable[[Number, Rounding], str]
    bounds: str = "[{}, {}]"
    estimate: str = "about {:.3f} ± {:.3f} (simulated)"


@dataclass(frozen=True, repr=False)
class Table(Tabulated):
    """The optimum of several instances on one dag. `optimum_table` makes it.

    Attributes:
        round_length, unit: if the first is given, a further column has the optimum times it.
        shows_estimates: whether the last columns have each row's `best_estimate` and `pert`.
    """

    rows: tuple[TableRow, ...]
    exclusive: bool = False
    round_length: Fraction | None = None
    unit: str = "time"
    shows_estimates: bool = False

    def headline(self) -> str:
        """Return what the cells hold."""
        return "expected rounds under the exclusive rule" if self.exclusive else "expected rounds"

    @cached_property
    def _p_heading(self) -> str | None:
        """The heading of the probability, or None if its column would be empty or a repeat."""
        if all(row.p in (None, row.values.get("p")) for row in self.rows):
            return None
        return "probability" if "p" in self.rows[0].values else "p"

    def _settings(self, row: TableRow) -> dict[str, Fraction | None]:
        """Return the columns that say which instance a row is, after the number of workers."""
        return {**({self._p_heading: row.p} if self._p_heading else {}), **row.values}

    def _written(self, style: _Style) -> list[list[str]]:
        def optimum(row: TableRow, scale: Fraction) -> str:
            if row.value is not None:
                return style.exact(row.value * scale)
            ends = style.rounded(row.lower * scale, "down"), style.rounded(row.upper * scale, "up")
            return style.bounds.format(*ends)

        def policy(result: PolicyResult) -> str:
            if result.value is not None:
                return style.exact(result.value)
            games = result.estimate
            return style.estimate.format(games.mean, games.standard_error) if games else "unknown"

        first = self.rows[0]
        scales = [Fraction(1), *filter(None, [self.round_length])]
        optima = ["optimum", f"optimum ({self.unit})"][: len(scales)]
        headings = ["workers", *self._settings(first), *optima, *first.policies]
        lines = [list(map(style.heading, headings))]
        for row in self.rows:
            settings = ["" if x is None else style.setting(x) for x in self._settings(row).values()]
            results = map(policy, row.policies.values())
            lines.append(
                [str(row.workers), *settings, *(optimum(row, s) for s in scales), *results]
            )
        if self.shows_estimates:
            for heading, cells in self._estimates(style).items():
                for line, cell in zip(lines, [style.heading(heading), *cells], strict=True):
                    line.append(cell)
        return lines

    def _estimates(self, style: _Style) -> dict[str, list[str]]:
        """Return the columns of estimates that are not empty, by their headings."""

        def simulated(row: TableRow) -> str:
            if row.best_estimate is None:
                return ""
            name, games = row.best_estimate
            time = style.estimate.format(games.mean, games.standard_error)
            return f"{style.heading(name)}: {time}"

        def pert(row: TableRow) -> str:
            return "" if row.pert is None else style.exact(row.pert)

        def error(row: TableRow) -> str:
            if row.pert is None:
                return ""
            return style.heading(error_text(row.pert, row.lower, row.upper))

        columns = {"best estimate": simulated, "PERT (no bound)": pert, "PERT is": error}
        written = {heading: list(map(cell, self.rows)) for heading, cell in columns.items()}
        return {heading: cells for heading, cells in written.items() if any(cells)}

    def cells(self, digits: int = DIGITS, full: bool = False) -> Rows:
        """Return a header and the rows as text. `full` keeps long fractions."""
        exact = partial(cell_text, full=full, digits=digits)
        return self._written(
            _Style(str, short_fraction_text, exact, lambda x, way: decimal_text(x, digits, way))
        )

    def latex(self, digits: int = DIGITS, *, standalone: bool = False) -> str:
        r"""Return a `tabular` that needs no package, or with `standalone` a whole document.

        A fraction that is too long for a cell is rounded to `digits`, and marked ≈.

        >>> from ropas_exact import example
        >>> from ropas_exact.analysis import optimum_table
        >>> print(optimum_table(example("chain", 3), 3, "1/2").latex().splitlines()[4])
        3 & $1/2$ & $24/7 \approx 3.4285714$ \\
        """
        style = _Style(
            lambda text: "$p$" if text == "p" else latex_text(text),
            partial(_latex_number, digits=digits, both=False),
            partial(_latex_number, digits=digits, both=True),
            lambda x, way: _latex_decimal(x, digits, way),
            r"$[{},\ {}]$",
            r"${:.3f} \pm {:.3f}$ (simulated)",
        )
        written = self._written(style)
        header, *body = (" & ".join(line) + r" \\" for line in written)
        columns = "r" * len(written[0])
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *body, r"\hline"]
        lines.append(r"\end{tabular}")
        if standalone:
            lines = [r"\documentclass{article}", r"\begin{document}", *lines, r"\end{document}"]
        return "\n".join([*lines, ""])

    def csv(self) -> str:
        """Return the rows as CSV, with exact numbers in full and each again as a decimal."""
        records = list(map(self._record, self.rows))
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(spreadsheet_text(name) for name, _ in records[0])
        writer.writerows([text for _, text in record] for record in records)
        text = stream.getvalue()
        return text if text.isascii() else "\ufeff" + text

    def _record(self, row: TableRow) -> list[tuple[str, str]]:
        def twice(name: str, decimal: str, x: Number | None) -> list[tuple[str, str]]:
            exact, rounded = ("", "") if x is None else (fraction_text(x), decimal_text(x))
            return [(name, exact), (decimal, rounded)]

        settings = [twice(name, f"{name}_decimal", x) for name, x in self._settings(row).items()]
        exact, rounded = twice("value", "decimal", row.value)
        record = [("workers", str(row.workers)), *(each[0] for each in settings), exact, rounded]
        record += [("lower", decimal_text(row.lower, 15, "down"))]
        record += [("upper", decimal_text(row.upper, 15, "up"))]
        if self.round_length:
            time = None if row.value is None else row.value * self.round_length
            record += twice("time", "time_decimal", time)
        for name, result in row.policies.items():
            record += twice(name, f"{name}_decimal", result.value)
            if any(each.policies[name].estimate for each in self.rows):
                games = result.estimate
                record.append((f"{name}_simulated", f"{games.mean:.6f}" if games else ""))
        record += [each[1] for each in settings]
        if self.shows_estimates:
            best = row.best_estimate
            record.append(("best_estimate_policy", best.name if best else ""))
            record.append(("best_estimate", f"{best.games.mean:.6f}" if best else ""))
            record += twice("pert", "pert_decimal", row.pert)
            error = "" if row.pert is None else error_text(row.pert, row.lower, row.upper)
            record.append(("pert_error", error))
        return record


def _latex_decimal(value: Number, digits: int, rounding: Rounding = "nearest") -> str:
    if value == math.inf:
        return r"\infty"
    mantissa, _, exponent = decimal_text(value, digits, rounding).partition("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if exponent else mantissa


def _latex_number(value: Number, digits: int, both: bool) -> str:
    """Return the fraction if it is short, and the decimal if it is long or `both` are wanted."""
    decimal = _latex_decimal(value, digits)
    exact = fraction_text(value)
    is_exact = decimal_text(value, digits, "down") == decimal_text(value, digits, "up")
    if value == math.inf or len(exact) > LONGEST_FRACTION:
        return f"${decimal}$" if is_exact else rf"$\approx {decimal}$"
    if not both or "/" not in exact:
        return f"${exact}$"
    return f"${exact} = {decimal}$" if is_exact else rf"${exact} \approx {decimal}$"
