"""Where a rule's values come from: a keyword, or else one of the table's columns."""

from functools import cached_property

from island_iaeda.errors import InputError
from island_iaeda.formats.stop_values import Column
from island_iaeda.formats.text import quote
from island_iaeda.options.table import RuleOptions
from island_iaeda.problem.problem import Problem


class Columns:
    def __init__(self, problem: Problem, options: RuleOptions, decimal: str | None) -> None:
        self.problem, self.options, self._decimal = problem, options, decimal
        self._notes: list[str] = []

    def all_for(self, role: str, is_needed: bool = True) -> list[Column]:
        if role != "before" and (values := getattr(self.options, role, None)) is not None:
            return [Column.of_keyword(self.problem, role, values)]
        if not (is_needed and (places := self.problem.rule_columns.get(role))):
            return []
        header, rows = self._table
        cells = {header[k]: [row[k] if k < len(row) else "" for row in rows] for k in places}
        return [Column(self.problem, *each, self._decimal) for each in cells.items()]

    def one_for(self, role: str, is_needed: bool = True) -> Column | None:
        """A column of words, such as a kind of service, is not the one that is meant."""
        found = self.all_for(role, is_needed)
        if role in ("service", "demand", "prize") and getattr(self.options, role) is None:
            found = [each for each in found if any(map(str.isdigit, "".join(each.cells[:999])))]
            found = [each for each in found if role != "service" or not each.is_of_words]
            found = [each for each in found if role in each.heading.casefold()] or found
        if len(found) > 1:
            rivals = " or ".join(quote(each.heading) for each in found)
            raise InputError(
                f"{self.problem.name}: the {role} may be in {rivals}. Only one is supported, so "
                "pass --ignore for the rest."
            )
        if found and role not in found[0].heading.casefold():
            self.note(f"{role} from {found[0].heading}")
        return found[0] if found else None

    def read_for(self, *roles: str) -> list[str]:
        """The headings or keywords."""
        return [column.heading for role in roles for column in self.all_for(role)]

    def note(self, words: str) -> None:
        self._notes.append(words)

    @property
    def reading(self) -> str:
        new = [words for words in self._notes if words not in self.problem.reading]
        return "; ".join(filter(None, [self.problem.reading, *new]))

    @cached_property
    def _table(self) -> tuple[list[str], list[list[str]]]:
        assert self.problem.source_rows is not None
        header, rows = self.problem.source_rows.header_and_rows()
        return header or [], rows
