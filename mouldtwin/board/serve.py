"""`serve`."""

import secrets
import threading
import warnings
import webbrowser
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from mouldtwin.api import inputs, options, plant_inputs
from mouldtwin.api.floor_inputs import Time
from mouldtwin.api.inputs import PathLike, PlansSource, ScenarioSource, ShopSource
from mouldtwin.api.search_options import DEFAULT_TIME_LIMIT
from mouldtwin.board.board import Board
from mouldtwin.board.folder import Folder
from mouldtwin.board.journal import digest_of_inputs
from mouldtwin.board.opening import opening_snapshot
from mouldtwin.board.server import HOST, listening_socket, run
from scenarios.bundled import NAMED_SCENARIOS
from twin.basics.errors import InputError, InputWarning
from twin.store.loaded import LoadedPlant

MOST_OPERATIONS = 50_000


def serve(
    shop: ShopSource,
    plans: PlansSource | None = None,
    *,
    out: PathLike,
    plan: int | str = "recommended",
    scenarios: ScenarioSource | Sequence[ScenarioSource] = (),
    port: int = 0,
    browser: bool = True,
    time_limit: float | None = None,
    workers: int | None = None,
    at: Time | None = None,
) -> None:
    """Run the planning board until Ctrl-C. It prints its address, and keeps every edit in the folder `out`.

    Without `plans`, it first searches for `time_limit` seconds (30). `scenarios` are offered beside the bundled ones.
    """
    options.check_whole("--port", port, 0, 65_535)
    options.check_seconds("--time-limit", time_limit)
    worker_count = options.worker_count(workers)
    sources: list[ScenarioSource] = inputs.listed_sources(scenarios)
    with ExitStack() as stack:
        with warnings.catch_warnings(record=True) as held_back:  # the address is to be the first line
            loaded = inputs.load_shop(shop, at)
            if plans is None and isinstance(loaded, LoadedPlant) and plant_inputs.released_plans(loaded):
                plans = plant_inputs.RELEASED
            if (count := loaded.hall.operation_count) > MOST_OPERATIONS:
                raise InputError(
                    f"{loaded.hall.shop.name}: {count:,} runs are too many for the board, which takes "
                    f"{MOST_OPERATIONS:,}. Make larger sublots, or use solve and report"
                )
            bundled = [name for name in NAMED_SCENARIOS if name not in map(str, sources)]
            offered = inputs.scenarios_of(loaded.hall, [*sources, *bundled])
            given = None if plans is None else opening_snapshot(loaded, plans, plan)
            folder = Folder(Path(out), [shop, plans, *sources])
            stack.enter_context(folder.claimed())
            listener = stack.enter_context(listening_socket(port))
            opening = given.plan if given else None
            if plans is not None and given and given.chosen and loaded.counted:
                opening = inputs.given_plans(loaded, plans, may_be_old=True).plans[given.chosen - 1]
            history, resumed = folder.resumed(digest_of_inputs(loaded, opening))
            board = Board(folder, history, resumed, {each.name: each for each in offered}, worker_count)
        token = secrets.token_urlsafe(24)
        address = f"http://{HOST}:{listener.getsockname()[1]}/?token={token}"
        print(address, flush=True)
        for each in held_back:
            warnings.warn(each.message, stacklevel=2)
        state = "is as you left it" if resumed else "is open"
        print(f"The board {state}. Every edit is kept in {out}. Press Ctrl-C to close it.", flush=True)
        told = [str(each.message) for each in held_back if issubclass(each.category, InputWarning)]
        board.begin(loaded, given, time_limit or DEFAULT_TIME_LIMIT, told)
        stack.callback(board.stop)
        if browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with suppress(KeyboardInterrupt):
            run(board, listener, token)
