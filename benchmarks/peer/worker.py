"""Call api581-engine from inside its own environment, and print the answers as JSON.

Standard input holds a list of calls, {"call": name, "inputs": {...}}, to `api581.api.damage`.
An input may itself be a call, with an "output" that names the value to take from it.
"""

import argparse
import json
import sys
import time
from functools import cache
from typing import Any, get_type_hints

from api581 import DomainError
from api581.api import damage


@cache
def input_model(function: str) -> Any:
    return next(iter(get_type_hints(getattr(damage, function)).values()))


def resolve(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if "call" not in value:
        return {name: resolve(item) for name, item in value.items()}
    inputs = input_model(value["call"]).model_validate(resolve(value["inputs"]))
    outputs = getattr(damage, value["call"])(inputs).outputs.model_dump()
    return outputs[value["output"]] if "output" in value else outputs


def answer(call: dict[str, Any]) -> dict[str, Any]:
    try:
        return resolve(call)
    except DomainError as error:
        return {"refusal": str(error)}


def time_thinning(count: int) -> dict[str, float]:
    """Thinning DFs a second on one thread, with and without building the input objects."""
    # Every age differs, so that no cache could answer.
    cases = [
        {
            "wall": {
                "starting_thickness_m": 0.01,
                "corrosion_rate_m_year": 0.00015,
                "elapsed_years": 1 + 29 * number / count,
            },
            "strength": {
                "differential_pressure_pa": 1.6e6,
                "diameter_m": 1.2,
                "flow_stress_pa": 334.2625e6,
                "starting_thickness_m": 0.01,
                "shape": "cylinder",
            },
            "inspections": {"confidence": "medium", "inspections_a": 1, "inspections_b": 2},
            "injection_point_factor": 1,
            "deadleg_factor": 1,
            "online_monitoring_factor": 1,
        }
        for number in range(count + 1)
    ]
    model = input_model("thinning_unclad")
    damage.thinning_unclad(model.model_validate(cases.pop()))  # Leave first-call costs out.
    started = time.perf_counter()
    inputs = [model.model_validate(case) for case in cases]
    built = time.perf_counter()
    for one in inputs:
        damage.thinning_unclad(one)
    finished = time.perf_counter()
    return {
        "evaluations": count,
        "evaluations_per_second": count / (finished - built),
        "evaluations_per_second_with_inputs": count / (finished - started),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-thinning", type=int, metavar="N", help="time N thinning DFs")
    count = parser.parse_args().time_thinning
    if count is None:
        print(json.dumps([answer(call) for call in json.load(sys.stdin)]))
    elif count < 1:
        parser.error("--time-thinning needs at least 1 evaluation")
    else:
        print(json.dumps(time_thinning(count)))


if __name__ == "__main__":
    main()
