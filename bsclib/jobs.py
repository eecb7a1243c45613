"""Independent jobs, run one after another or on any executor, with a progress bar."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, as_completed
from typing import Any, TypeVar

from tqdm import tqdm

Result = TypeVar("Result")


def run_jobs(
    job: Callable[[Any], Result], inputs: Sequence[Any], executor: Executor | None, description: str
) -> Generator[tuple[int, Result], None, None]:
    """Yield (index, result) as each job ends. Jobs not yet begun are cancelled on any exit."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, such as ProcessPoolExecutor(), "
            f"not {executor!r}"
        )
    futures: dict[Future[Result], int] = {}
    with tqdm(total=len(inputs), desc=description, disable=None, leave=False, delay=0.1) as bar:
        try:
            if executor is None:
                finished = ((index, job(item)) for index, item in enumerate(inputs))
            else:
                futures.update((executor.submit(job, x), index) for index, x in enumerate(inputs))
                finished = ((futures[future], future.result()) for future in as_completed(futures))
            for outcome in finished:
                bar.update()
                yield outcome
        finally:
            for future in futures:
                future.cancel()
