"""Starts `oaru`, and lets `python -m oaru_cli` stand in for it."""

import gc

# Imports make many objects and no garbage, and by default Python would search them every few hundred.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from oaru_cli.cli.main import main

    try:
        main(prog_name="oaru")
    finally:
        # The system frees everything at once, so Python need not search it all again as it ends.
        gc.freeze()


if __name__ == "__main__":
    run()
