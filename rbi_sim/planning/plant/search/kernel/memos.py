"""Many credits share a DF or a finding, so each is kept for as long as there is room."""

from rbi_sim.planning.plant.search.kernel.compiling import compiled
from rbi_sim.planning.plant.search.kernel.records import Problem

# What a memo is of.
STATE_DFS, FINDING, IDLE_COST, IDLE_COST_IF_HELD = range(4)


@compiled
def bucket_of(key: int, size: int) -> int:
    """Where a key falls in a table whose size is a power of two. Compiled integers wrap round."""
    return (key * 0x1E3779B97F4A7C15 >> 40) & (size - 1)


@compiled
def memo_for(p: Problem, kind: int, row: int, day: float, credit: int) -> tuple[int, bool]:
    """The memo on a row of the exposures, a day or half day and a credit, and if it is known.

    If it is not, the caller must fill in its answer.
    """
    current = p.current[0]
    question = (current.life_stamp * 4 + kind << 18) + int(2 * (day - p.rules[0].first))
    question = (question << 20) + row
    bucket = bucket_of(question + credit * 1_000_003, len(p.memos))
    memo = p.memos[bucket]
    known = memo.question == question and memo.credit == credit
    memo.question, memo.credit = question, credit
    return bucket, known
