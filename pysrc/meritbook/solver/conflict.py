"""Which few of many rules cannot hold together."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Rule = TypeVar("Rule")


def smallest_conflict(rules: Sequence[Rule], can_hold: Callable[[list[Rule]], bool]) -> list[Rule]:
    """Rules that collide, with none to spare, given that all of them together do (QuickXplain).

    `can_hold` says whether a plan exists under only the rules it is given. If it cannot tell in
    time it should answer True: the result is then still a conflict, though perhaps a longer one.
    Earlier rules are preferred. The result is empty if there is no plan even without any rule.
    """

    def narrow(kept: list[Rule], just_added: bool, candidates: list[Rule]) -> list[Rule]:
        if just_added and not can_hold(kept):
            return []
        if len(candidates) <= 1:
            return candidates
        first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
        from_second = narrow(kept + first, True, second)
        return narrow(kept + from_second, bool(from_second), first) + from_second

    return narrow([], True, list(rules))
