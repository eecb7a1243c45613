"""The command `bsclib`: a sweep of the Hooke-type atom, printed row by row as it finishes."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import active_children, get_context
from typing import NoReturn

from bsclib.arguments import whole_number
from bsclib.errors import ConvergenceError, InstabilityError
from bsclib.front.methods import PAPER_METHODS
from bsclib.front.sweep import convergence
from bsclib.front.writers import WRITERS
from bsclib.systems.line import limits
from bsclib.systems.line.hooke import HookeAtom
from bsclib.systems.line.lda import RationalLDA


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bsclib: error: {message} (see bsclib --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="bsclib",
        description="Basis-set corrected energies of the 1D Hooke-type atom, against the exact "
        "ones. With no arguments: the comparison of Traore, Giner and Toulouse at n_max = 40.",
    )
    add = parser.add_argument
    add("--n-max", nargs="+", default=["40"], metavar="N", help="sizes, or FIRST:LAST[:STEP] (40)")
    add("--omega0", type=float, default=1.0, help="the frequency of the well (1)")
    add("--coupling", type=float, default=1.0, help="g in g delta(x1 - x2) (1)")
    add(
        "--methods",
        nargs="+",
        default=PAPER_METHODS,
        metavar="METHOD",
        help=f"{', '.join(PAPER_METHODS)} (these five), TDHF, or OT or OT2 in place of LDA",
    )
    add("--states", type=int, default=5, help="how many, the ground state included (5)")
    add("--symmetry", type=str.lower, choices=["even", "odd", "all"], default="even", help="(even)")
    add("--functional", metavar="A0,...,B4", help="nine coefficients of your own rational LDA")
    add("--format", type=str.lower, choices=list(WRITERS), default="table", help="(table)")
    add("--jobs", type=int, default=1, help="processes; with several, rows come as they end (1)")
    add("--version", action="version", version=f"bsclib {version('bsclib')}")
    return parser


def _numbers(text: str, separator: str, flag: str) -> list[float]:
    try:
        return [float(part) for part in text.split(separator)]
    except ValueError:
        raise ValueError(f"{flag} takes numbers, not {text!r} (see bsclib --help)") from None


def _sizes(words: list[str]) -> list[int]:
    sizes: list[int] = []
    for word in " ".join(words).replace(",", " ").split():
        parts = [whole_number(n, "n_max", 0, limits.N_MAX) for n in _numbers(word, ":", "--n-max")]
        first, last, step = (parts * 2 if len(parts) == 1 else parts)[:2] + (parts[2:3] or [1])
        if len(parts) > 3 or last < first or not step:
            raise ValueError(f"--n-max {word} is no rising range: write it as in 4:60 or 4:60:2")
        sizes.extend(range(first, last + 1, step))
    return sizes


def _run(options: argparse.Namespace) -> None:
    atom, functional = HookeAtom(options.omega0, options.coupling), None
    if options.functional is not None:
        coefficients = _numbers(options.functional, ",", "--functional")
        functional = RationalLDA(coefficients[:5], coefficients[5:])
    jobs = whole_number(options.jobs, "--jobs", 1, 256)
    writer, executor = WRITERS[options.format](atom), None
    if jobs > 1:
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the processes share the cores
        ignore = (signal.SIGINT, signal.SIG_IGN)
        executor = ProcessPoolExecutor(jobs, get_context("spawn"), signal.signal, ignore)  # type: ignore[arg-type]
    try:
        convergence(
            atom,
            _sizes(options.n_max),
            [name for word in options.methods for name in word.split(",") if name.strip()],
            options.states,
            None if options.symmetry == "all" else options.symmetry,
            functional=functional,
            executor=executor,
            on_rows=writer.write,
        )
    finally:
        writer.close()
        if executor is not None:
            for worker in active_children():  # any job still running is no longer wanted
                worker.terminate()
            executor.shutdown()


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status: 0, 1 for a failed calculation, 2 for bad input, 130 if stopped."""
    options = _parser().parse_args(arguments)
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _tell(f"warning: {message}")
            _run(options)
    except (ValueError, TypeError, ConvergenceError, InstabilityError) as error:
        _tell(f"error: {error}")
        return 1 if isinstance(error, RuntimeError) else 2
    except KeyboardInterrupt:
        _tell("interrupted: the rows above are complete")
        return 130
    except BrokenPipeError:  # the reader has seen enough, as with `bsclib | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


def _tell(message: str) -> None:
    print(f"bsclib: {message}", file=sys.stderr)
