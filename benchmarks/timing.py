"""Times whole processes."""
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def run_once(command: Sequence[object], folder: Path | None = None, feed: bytes = b"", copies: int = 0,
             last_words: str | None = None) -> Run:
    """Standard input gets `copies` of `feed`. A program that has printed `last_words` is done, whatever its status.

    GNU time reports the memory, since a child inherits our own peak.
    """
    start = time.perf_counter()
    with subprocess.Popen(["/usr/bin/time", "-f", "%M", *map(str, command)], cwd=folder, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdin is not None
        for _ in range(copies):
            process.stdin.write(feed)
        output, errors = process.communicate()
    seconds = time.perf_counter() - start
    if process.returncode != 0 and not (last_words and last_words.encode() in output):
        raise SystemExit(f"{command} failed:\n{errors.decode()}")
    return Run(seconds, int(errors.split()[-1]) / 1000, output.decode())


def fastest_of_each(commands: Sequence[Sequence[object]], repeats: int = 5) -> list[Run]:
    """The commands take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeats)]
    return [min((runs[i] for runs in rounds), key=lambda run: run.seconds) for i in range(len(commands))]


def fastest(command: Sequence[object], repeats: int = 5) -> Run:
    return fastest_of_each([command], repeats)[0]
