"""`bench/reproduce`: measures tables, prints them and writes them into the pages of docs/."""

import argparse
import subprocess
import sys

from . import registry, runner
from .catalogue import TABLES


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/reproduce", description=__doc__)
    parser.add_argument("tables", nargs="+", choices=registry.names(), metavar="TABLE",
                        help=", ".join(registry.names()))
    parser.add_argument("--jobs", type=int, default=3, help="Mininet networks side by side")
    parser.add_argument("--only", action="append", metavar="RUN", help="measure only this run")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--again", choices=("ours", "all"),
                      help="measure afresh, with or without the stock baselines")
    mode.add_argument("--show", action="store_true", help="measure nothing")
    arguments = parser.parse_args()

    runs = [run for table in arguments.tables for run in TABLES.get(table, [])]
    studies = {study.raw: study for table, study in registry.studies().items()
               if table in arguments.tables}.values()
    known = [*(run.name for run in runs), *(part for study in studies for part in study.parts)]
    if unknown := set(arguments.only or []) - set(known):
        parser.error(f"no run is called {min(unknown)}; there are: "
                     + ", ".join(dict.fromkeys(known)))
    runs = [run for run in runs
            if not arguments.show and run.name in (arguments.only or [run.name])]
    for run in runs if arguments.again else []:
        runner.discard(run)
        if arguments.again == "all":
            (runner.RAW / f"{run.name}.json").unlink(missing_ok=True)
    passed = [runner.perform(run, arguments.jobs, arguments.again == "ours") for run in runs]
    for study in [] if arguments.show else studies:
        study.measure(runner.RAW, arguments.only or [], again=bool(arguments.again))

    for table in arguments.tables:
        print(registry.render(table, runner.RAW))
    for page in registry.pages():
        text = page.read_text(encoding="utf-8")
        if (fresh := registry.refresh(text, runner.RAW)) != text:
            page.write_text(fresh, encoding="utf-8")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"bench/reproduce: {error}")
