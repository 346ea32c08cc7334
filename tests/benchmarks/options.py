"""The command line that the benchmarks share, and their Markdown tables."""

import argparse
from pathlib import Path

import mouldtwin
from tests.benchmarks.instances import instance


class Options(argparse.Namespace):
    def wants(self, name):
        return any(word in name for word in self.only)

    def shop(self, name):
        """None if it is not wanted, or if it is public and no folder was given."""
        if not self.wants(name):
            return None
        if name.startswith("moulding-"):
            return self.public and mouldtwin.check(self.public / f"{name}.json")
        return instance(name)


def parser_for(description, seeds):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--public", type=Path, metavar="DIR", help="the public sets; without it they are skipped")
    parser.add_argument("--seeds", type=int, default=seeds, help="each figure is the median of so many runs")
    parser.add_argument(
        "--peers", type=int, default=1, metavar="SEEDS", help="the same for peers and ablations; 0 skips them"
    )
    parser.add_argument(
        "--only", nargs="+", default=[""], metavar="WORD", help="shops and sets whose name holds a word"
    )
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on all time limits")
    return parser


def print_heading(*names):
    print()
    print_row(*names)
    print("|---" * len(names) + "|")


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
