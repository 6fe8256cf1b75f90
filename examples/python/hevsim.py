"""hevsim from Python 3.9 or later. Install this folder with pip, or copy this file next to your script.

It runs the hevsim program, which must be on the PATH or named by the
environment variable HEVSIM. Other keyword arguments than those shown are keys
of a scenario, with a dict for a table:

    hevsim.run(cycle="hwfet", r1=100, car={"mass_kg": 1800})["fuel_g"]

Results are kept only if `out` names a folder, and drawn only with
`plots=True`. `flags` holds any further words for the command line.
"""

from __future__ import annotations

import contextlib
import functools
import json
import math
import numbers
import os
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Union, cast

try:
    import gymnasium
    import numpy as np
    from numpy.typing import NDArray
except ImportError:
    _HAS_GYMNASIUM = False
else:
    _HAS_GYMNASIUM = True

__all__ = ["HevsimError", "Plant", "compare", "run", "solve", "sweep"]

Path = Union[str, "os.PathLike[str]"]
# A JSON object of hevsim's, whose members docs/files.md and docs/interop.md list.
Record = dict[str, Any]


class HevsimError(Exception):
    """hevsim ended with an error. Its `status` is 2 for bad input."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def run(
    scenario: Path | None = None,
    *,
    out: Path | None = None,
    plots: bool = False,
    flags: Sequence[str] = (),
    **keys: object,
) -> Record:
    """Drive one cycle under one controller, and return its summary."""
    with _folder(out) as folder:
        return cast(Record, _call("run", *flags, *_study(scenario, folder, plots, keys)))


def compare(
    controllers: Iterable[Path] = ("miqp", "wcg"),
    scenario: Path | None = None,
    *,
    out: Path | None = None,
    plots: bool = False,
    flags: Sequence[str] = (),
    **keys: object,
) -> list[Record]:
    """Return the summary of each controller, which is a name or a trace file."""
    if isinstance(controllers, str):
        controllers = controllers.split(",")
    # The flag is read as a row of CSV, so quotes keep a comma within its path.
    listed = ",".join('"' + os.fspath(c).replace('"', '""') + '"' for c in controllers)
    with _folder(out) as folder:
        study = _study(scenario, folder, plots, keys)
        return cast("list[Record]", _call("compare", "--controllers=" + listed, *flags, *study))


def sweep(
    scenario: Path | None = None,
    *,
    over: Mapping[str, Iterable[object]] | None = None,
    out: Path | None = None,
    plots: bool = False,
    flags: Sequence[str] = (),
    **keys: object,
) -> list[Record]:
    """Run every combination of the lists in `over` and in the scenario's [sweep].

    It returns the rows of results.csv. That of a run that failed has an "error".
    """
    with _folder(out) as folder, tempfile.TemporaryDirectory() as scratch:
        if scenario is None:
            scenario = os.path.join(scratch, "study.toml")
            open(scenario, "w").close()
        study = _study(scenario, folder, plots, {"sweep": over or {}, **keys})
        return cast("list[Record]", _call("sweep", *flags, *study, may_fail=True))


def solve(problem: Path | Mapping[str, object], **options: str | float | bool) -> Record:
    """Solve a hybrid control problem, given as a file or as its contents.

    The options are the flags of `hevsim solve`, such as time_limit=10.
    """
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(problem, Mapping):
            contents, problem = problem, os.path.join(scratch, "problem.json")
            with open(problem, "w", encoding="utf-8") as file:
                json.dump(contents, file, default=lambda array: array.tolist())  # NumPy's
        return cast(Record, _call("solve", *flags, "--", os.fspath(problem)))


class Plant:
    """hevsim's car under your controller, with the reset and step of Gymnasium.

    An observation is a dict of the plant's line. An action is (engine speed in
    rad/s, engine torque in Nm), and may add the speed to reach in m/s. One that is
    out of range is clipped. The reward is minus the step's fuel in grams; for
    learning use Env, which also counts the charge and the distance missed.
    """

    def __init__(
        self,
        scenario: Path | None = None,
        *,
        out: Path | None = None,
        plots: bool = False,
        preview: int = 0,
        flags: Sequence[str] = (),
        **keys: object,
    ) -> None:
        with contextlib.ExitStack() as stack:
            study = _study(scenario, stack.enter_context(_folder(out)), plots, keys)
            # A file, since a pipe that nobody reads would fill up and stop hevsim.
            self._stderr = stack.enter_context(tempfile.TemporaryFile())
            self._process = subprocess.Popen(
                [_program(), "plant", f"--preview={preview}", *flags, *study],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._stderr,
            )
            assert self._process.stdin and self._process.stdout
            self._input, self._output = self._process.stdin, self._process.stdout
            self._resources = stack.pop_all()
        self._done = False
        trip = self._receive()["trip"]
        self._gears = trip["lowest_gear"], trip["highest_gear"]

    def reset(
        self, *, seed: int | None = None, options: Mapping[str, float] | None = None
    ) -> tuple[Record, Record]:
        """Start a drive, and return (observation, info).

        The options may hold "soc_start". The plant is deterministic, and needs no seed.
        """
        settings = {key: float(value) for key, value in (options or {}).items()}
        observation = self._exchange(json.dumps({"reset": True, **settings}, allow_nan=False))
        return observation, observation.pop("trip")

    def step(self, action: Iterable[float], gear: int | None = None) -> tuple[Record, float, bool, bool, Record]:
        """Drive one step, and return (observation, reward, terminated, truncated, info).

        Without a gear the plant chooses. After the last step, info has the "summary" of the drive.
        """
        values = [float(value) for value in action]
        if len(values) not in (2, 3) or not all(map(math.isfinite, values)):
            raise ValueError(f"an action is two or three finite numbers, got {values}")
        if self._done:
            raise RuntimeError("the drive has ended; call reset()")
        line = f'{{"engine_speed_rad_s":{values[0]},"engine_torque_Nm":{values[1]}'
        if len(values) == 3:
            line += f',"speed_m_s":{values[2]}'
        if gear is not None:
            lowest, highest = self._gears
            if gear != 0 and gear not in range(lowest, highest + 1):
                raise ValueError(f"this car's gears are {lowest} to {highest}, got {gear!r}")
            line += f',"gear":{int(gear)}'
        observation = self._exchange(line + "}")
        info: Record = {"summary": observation.pop("summary")} if self._done else {}
        return observation, -observation["fuel_g"], self._done, False, info

    def close(self) -> None:
        """End hevsim. A drive that is under way leaves no results."""
        if not self._output.closed:
            _warn(self._end())

    def __enter__(self) -> Plant:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _exchange(self, line: str) -> Record:
        if self._output.closed:
            raise RuntimeError("the plant is closed")
        with contextlib.suppress(OSError):  # hevsim has ended, and _receive says why
            self._input.write(line.encode() + b"\n")
            self._input.flush()
        return self._receive()

    def _receive(self) -> Record:
        line = self._output.readline()
        if not line:
            messages = self._end()
            raise _error(messages, self._process.returncode)
        observation: Record = json.loads(line.decode())
        self._done = observation.pop("done")
        return observation

    def _end(self) -> str:
        """Wait for hevsim to exit, and return what it wrote to standard error."""
        with self._resources:
            with contextlib.suppress(OSError):
                self._input.close()
            self._output.close()
            self._process.wait()
            self._stderr.seek(0)
            messages = self._stderr.read()
        return messages.decode(errors="replace")


if _HAS_GYMNASIUM:
    __all__.append("Env")
    Vector = NDArray[np.float32]

    class Env(gymnasium.Env[Vector, Vector]):
        """hevsim's car as an environment of Gymnasium. Each reset draws another of the cycles.

        An observation holds the numbers that `observed` names. An action is the engine's speed
        in rad/s and its torque in Nm; below its least speed the engine stops. A car with gears
        takes the gear third, rounded; if it is left out, the plant chooses. The reward is minus the
        step's cost in grams: fuel, the worth of the charge used, and the distance missed.

        Without `cycles`, it drives the scenario's cycle or `cycle`, and without those CYCLES.
        The other arguments are those of Plant.
        """

        CYCLES = ("udds", "hwfet", "us06", "wltc3b", "la92", "sc03")

        def __init__(
            self,
            scenario: Path | None = None,
            *,
            cycles: Iterable[Path] | None = None,
            missed_g_per_m: float = 1,  # over ten times what driving that metre burns, so that lagging never pays
            preview: int = 0,
            render_mode: None = None,
            **keys: Any,
        ) -> None:
            cycle = keys.pop("cycle", None)
            if cycles is None:
                cycles = self.CYCLES if scenario is None and cycle is None else [cycle]
            if isinstance(cycles, (str, os.PathLike)):
                cycles = [cycles]
            distinct = dict.fromkeys(cycles)
            self._cycles = list(distinct)
            if not self._cycles:
                raise ValueError("cycles is empty")
            self._missed_g_per_m = missed_g_per_m
            self._open = functools.partial(Plant, scenario, preview=preview, **keys)
            self._cycle = self._cycles[0]
            self._plant = self._open(cycle=self._cycle)
            self._car, self._trip = self._plant.reset()
            self._steps = 0

            trip = self._trip
            speed, grade, power = (0, trip["max_speed_m_s"]), (-1, 1), trip["max_power_W"]
            gears = trip["lowest_gear"], trip["highest_gear"]
            limits = {
                "speed_m_s": speed, "target_speed_m_s": speed, "grade": grade, "demand_W": (-power, power),
                "soc": (trip["soc_min"], trip["soc_max"]), "engine_on": (0, 1),
                "engine_temperature_C": (-60, 150), "progress": (0, 1), "gear": (0, gears[1]),
                **{f"preview_speed_m_s[{k}]": speed for k in range(preview)},
                **{f"preview_grade[{k}]": grade for k in range(preview)},
            }
            limits = {name: (low, high) for name, (low, high) in limits.items() if low < high}  # of the car's parts
            self.observed = tuple(limits)
            self._low, self._high = np.array(list(limits.values()), dtype=np.float32).T
            self.observation_space = gymnasium.spaces.Box(self._low, self._high)
            ranges = [(0, trip["engine_max_speed_rad_s"]), (0, trip["engine_max_torque_Nm"])]
            if gears[0] < gears[1]:
                ranges.append(gears)
            least, most = np.array(ranges, dtype=np.float32).T
            self.action_space = gymnasium.spaces.Box(least, most)

        def reset(self, *, seed: int | None = None, options: Record | None = None) -> tuple[Vector, Record]:
            """Start a drive. The options may hold "cycle" and "soc_start". The info is the plant's "trip"."""
            super().reset(seed=seed)
            settings = dict(options or {})
            # The same seed must give the same cycle, whatever was driven before.
            others = [cycle for cycle in self._cycles if cycle != self._cycle or seed is not None] or self._cycles
            cycle = settings.pop("cycle", others[self.np_random.integers(len(others))])
            if cycle != self._cycle:
                last, self._plant, self._cycle = self._plant, self._open(cycle=cycle), cycle
                last.close()
            self._car, self._trip = self._plant.reset(options=settings)
            self._steps = 0
            return self._observation(), {"cycle": cycle, **self._trip}

        def step(self, action: Vector) -> tuple[Vector, float, bool, bool, Record]:
            """Drive one step. The info has the terms of the reward, and at the end the "summary"."""
            speed, torque, *rest = action
            gear = None
            if rest:
                gear = min(max(round(float(rest[0])), self._trip["lowest_gear"]), self._trip["highest_gear"])
            if speed < np.float32(self._trip["engine_min_speed_rad_s"]):
                speed = 0
            before = self._car
            self._car, _, done, _, info = self._plant.step((speed, torque), gear)
            self._steps += 1
            fuel = self._car["fuel_g"]
            charge = self._charge_g(before) - self._charge_g(self._car)
            missed = abs(before["target_speed_m_s"] - self._car["speed_m_s"]) * self._trip["Ts"]
            info.update(fuel_g=fuel, charge_g=charge, missed_m=missed)
            return self._observation(), -(fuel + charge + self._missed_g_per_m * missed), done, False, info

        def close(self) -> None:
            self._plant.close()

        def _charge_g(self, car: Record) -> float:
            """Return the worth of the battery's charge in fuel. A plug-in's above its target is from the wall."""
            soc = min(car["soc"], self._trip["soc_target"]) if self._trip["plug_in"] else car["soc"]
            return float(soc * self._trip["charge_worth_g"])

        def _observation(self) -> Vector:
            car = {**self._car, "progress": self._steps / self._trip["steps"]}
            values = [car[name] for name in self.observed if name in car]
            values += car.get("preview_speed_m_s", []) + car.get("preview_grade", [])
            return np.clip(np.array(values, dtype=np.float32), self._low, self._high)

    gymnasium.register("hevsim/Car-v0", entry_point=f"{__name__}:Env")
else:
    def __getattr__(name: str) -> object:
        remedy = "; it needs Gymnasium, so install that" if name == "Env" else ""
        raise AttributeError(f"module 'hevsim' has no attribute {name!r}{remedy}")


def _program() -> str:
    name = os.environ.get("HEVSIM") or "hevsim"
    path = shutil.which(name)
    if path is None:
        raise HevsimError(f"cannot find the program {name!r}; put it on the PATH, or set HEVSIM to its path")
    return path


@contextlib.contextmanager
def _folder(out: Path | None) -> Iterator[str]:
    if out is not None:
        yield os.fspath(out)
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield folder


def _study(scenario: Path | None, out: str, plots: bool, keys: Mapping[str, object]) -> list[str]:
    """Return the end of the command line of run, compare, sweep or plant."""
    words = ["--out=" + out, *("--set=" + assignment for assignment in _assignments("", keys))]
    if not plots:
        words.append("--no-plots")
    return words if scenario is None else [*words, "--", os.fspath(scenario)]


def _assignments(table: str, keys: Mapping[str, object]) -> Iterator[str]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _assignments(f"{table}{key}.", value)
        elif value is not None:
            yield f"{table}{key}={_toml(value)}"


def _toml(value: object) -> str:
    if isinstance(value, (str, os.PathLike)):
        # hevsim reads a value with a # in it as bare text, so that one is escaped.
        return json.dumps(os.fspath(value), ensure_ascii=False).replace("#", r"\u0023")
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, (bool, numbers.Integral)):
        return str(value).lower()
    if isinstance(value, numbers.Real):
        return repr(float(value))
    raise TypeError(f"{value!r} cannot be the value of a scenario's key")


def _call(command: str, *words: str, may_fail: bool = False) -> object:
    """Run a command, and return the JSON that it prints.

    With may_fail, a command that fails in part only warns, if it printed its results.
    """
    done = subprocess.run(
        [_program(), command, "--json", *words],
        stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
    )
    if done.returncode != 0 and not (may_fail and done.stdout):
        raise _error(done.stderr, done.returncode)
    _warn(done.stderr)
    return json.loads(done.stdout)


def _error(stderr: str, status: int) -> HevsimError:
    _, found, cause = ("\n" + stderr).partition("\nhevsim: ")
    return HevsimError(cause.strip() if found else f"hevsim ended with status {status}", status)


def _warn(stderr: str) -> None:
    for line in stderr.splitlines():
        if line.startswith("warning: "):
            warnings.warn(line.removeprefix("warning: "), stacklevel=4)
