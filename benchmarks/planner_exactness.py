"""The plan search against the exhaustive reference: the table in docs/validation.md."""

import argparse

from tests.planning.plant.exactness import CASE_SETS, compared, table_row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--offset", type=int, default=0, help="added to each seed; 100 or more gives fresh cases"
    )
    offset = parser.parse_args().offset
    print("| Cases | Components | Marked `exact` | Of those, equal | The others |")
    print("| --- | --- | --- | --- | --- |")
    failures = []
    for name, case_set in CASE_SETS.items():
        print(table_row(name, offset), flush=True)
        for seed in range(offset, offset + case_set.seeds):
            for each in compared(name, seed):
                case = each.case
                faults = (
                    case.faults + [f"{case.score}, but the best is {each.best}"] * each.is_wrong
                )
                failures += [f"{name}, seed {seed}, {case.part.name}: {fault}" for fault in faults]
    if failures:
        raise SystemExit("\n".join(failures))
    print("Every plan keeps the rules, and its days over target and its costs are as reported.")


if __name__ == "__main__":
    main()
