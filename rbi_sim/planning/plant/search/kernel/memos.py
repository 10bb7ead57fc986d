"""A cache of DFs and of the costs of findings, which many credits have in common."""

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
    """The bucket of the cache for a question, and whether it holds the answer already.

    If it does not, the caller must fill the answer in. `day` may be a half day.
    """
    current = p.current[0]
    question = (current.life_stamp * 4 + kind << 18) + int(2 * (day - p.rules[0].first))
    question = (question << 20) + row
    bucket = bucket_of(question + credit * 1_000_003, len(p.memos))
    memo = p.memos[bucket]
    known = memo.question == question and memo.credit == credit
    memo.question, memo.credit = question, credit
    return bucket, known
