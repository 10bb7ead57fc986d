"""The faults that can be put into a package, by cosmic-ray's operators.

Only swaps that a programmer could make by mistake are used. Others, such as `+` for `>>`, fail on
their types at once, and would flatter the tests.
"""

import ast
import random
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import parso
from cosmic_ray.ast import ast_nodes
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

_SWAPS = {
    "ReplaceBinaryOperator": "Add_Sub Sub_Add Mul_Div Div_Mul FloorDiv_Mul Mod_FloorDiv Pow_Mul "
    "BitAnd_BitOr BitOr_BitAnd LShift_RShift RShift_LShift",
    "ReplaceComparisonOperator": "Eq_NotEq NotEq_Eq Lt_LtE Lt_GtE LtE_Lt LtE_Gt Gt_GtE Gt_LtE "
    "GtE_Gt GtE_Lt Is_IsNot IsNot_Is",
    "ReplaceUnaryOperator": "Delete_Not Delete_Invert Delete_USub",
}
OPERATORS = [
    *(f"{kind}_{swap}" for kind, swaps in _SWAPS.items() for swap in swaps.split()),
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "NumberReplacer",
]
# Their other value only checks or protects: a dataclass's `frozen`, and the `strict` of `zip`.
_GUARDS = {"frozen", "strict", "repr", "compare"}
# In these a star unpacks, or marks keyword arguments.
_NOT_ARITHMETIC = {"parameters", "param", "dictorsetmaker", "argument", "star_expr"}


class Mutant(NamedTuple):
    file: str
    line: int
    column: int
    operator: str
    occurrence: int

    def applied_to(self, source):
        return mutate_code(source, get_operator(f"core/{self.operator}")(), self.occurrence)


def sample(package, count, seed):
    """One mutant at each of some places, which are all equally likely; and the number of places."""
    files = sorted(Path("rbi_sim", package).rglob("*.py"))
    places = [mutants for file in files for mutants in _by_place(file)]
    chance = random.Random(f"{package} {seed}")
    drawn = chance.sample(places, min(count, len(places)))
    return [chance.choice(mutants) for mutants in drawn], len(places)


def _by_place(file):
    source = file.read_text(encoding="utf-8")
    operators = {name: get_operator(f"core/{name}")() for name in OPERATORS}
    inert, seen, found = _inert_spans(source), Counter(), defaultdict(list)
    for node in ast_nodes(parso.parse(source)):
        if node.type == "operator" and node.parent.type in _NOT_ARITHMETIC:
            inert.append((node.start_pos, node.end_pos))
        for name, operator in operators.items():
            for start, _ in operator.mutation_positions(node):
                if not any(first <= start < last for first, last in inert):
                    found[start].append(Mutant(file.as_posix(), *start, name, seen[name]))
                seen[name] += 1
    return list(found.values())


def _inert_spans(source):
    """Annotations and guards, in which a change alters no result."""
    nodes = []
    for node in ast.walk(ast.parse(source)):
        nodes += [getattr(node, "annotation", None), getattr(node, "returns", None)]
        if isinstance(node, ast.keyword) and node.arg in _GUARDS:
            nodes.append(node)
    return [((n.lineno, n.col_offset), (n.end_lineno, n.end_col_offset)) for n in nodes if n]
