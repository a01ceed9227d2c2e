"""The script of the child process: it runs EnergyPlus, one zone time step for each request.

It runs in the prepared folder and imports nothing of this package. Requests and answers are lines
of JSON on its standard input and output. When its input closes, its parent is gone: it then
removes the folder and ends.
"""

import json
import os
import queue
import shutil
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

WEATHER_RUN = 3  # EnergyPlus's kind_of_sim
OUTDOOR, TEMPERATURE = "Site Outdoor Air Drybulb Temperature", "Zone Mean Air Temperature"
# EnergyPlus reports the first for all copies of a zone, and the second for one.
AIR_HEAT = "Zone Air Heat Balance System Air Transfer Rate"
CONVECTED_HEAT = "Zone Air Heat Balance System Convective Heat Gain Rate"
SET_POINTS = ("Heating Setpoint", "Cooling Setpoint")


class Loop:
    """The callbacks of one run."""

    def __init__(self, job: dict[str, Any], requests: "queue.Queue[str]", answers: TextIO) -> None:
        from pyenergyplus.api import EnergyPlusAPI

        self.job, self.requests, self.answers = job, requests, answers
        self.api = EnergyPlusAPI()
        self.data, self.state = self.api.exchange, self.api.state_manager.new_state()
        self.site = [name for name in (OUTDOOR, job["ground"]) if name]
        self.handles: dict[str, list[int]] = {}
        self.heat: list[float] = []  # W·h, summed over the system's shorter steps

    def run(self) -> int:
        runtime, state = self.api.runtime, self.state
        for name in self.site:
            self.data.request_variable(state, name, "Environment")
        for name in (TEMPERATURE, AIR_HEAT, CONVECTED_HEAT):
            self.data.request_variable(state, name, "*")
        runtime.callback_begin_zone_timestep_before_init_heat_balance(state, self.when(self.act))
        runtime.callback_end_system_timestep_after_hvac_reporting(state, self.when(self.add_heat))
        runtime.callback_end_zone_timestep_after_zone_reporting(state, self.when(self.report))
        return int(runtime.run_energyplus(state, ["-w", self.job["weather"], self.job["model"]]))

    def when(self, action: Callable[[], None]) -> Callable[[Any], None]:
        """A callback for the run itself: not for sizing, nor for the days of warm-up."""

        def callback(state: Any) -> None:
            data = self.data
            try:
                ready = data.api_data_fully_ready(state) and not data.warmup_flag(state)
                if ready and data.kind_of_sim(state) == WEATHER_RUN:
                    action()
            except BaseException:  # EnergyPlus would print it, go on, and report success
                traceback.print_exc()
                os._exit(1)

        return callback

    def send(self, **message: Any) -> None:
        print(json.dumps(message), file=self.answers, flush=True)

    def describe(self) -> None:
        data, state, zones = self.data, self.state, self.job["zones"]
        for name in (TEMPERATURE, AIR_HEAT, CONVECTED_HEAT):
            self.handles[name] = [data.get_variable_handle(state, name, zone) for zone in zones]
        self.handles["site"] = [
            data.get_variable_handle(state, n, "Environment") for n in self.site
        ]
        if missing := [name for name, handles in self.handles.items() if -1 in handles]:
            raise LookupError(f"EnergyPlus does not report {missing[0]} for every zone.")
        for side in SET_POINTS:
            self.handles[side] = [
                data.get_actuator_handle(state, "Zone Temperature Control", side, zone)
                for zone in zones
            ]
        meters = {name: data.get_meter_handle(state, name) for name in self.job["meters"]}
        self.meters = {name: handle for name, handle in meters.items() if handle >= 0}

        def fixed(name: str) -> list[float]:
            handles = (data.get_internal_variable_handle(state, name, zone) for zone in zones)
            return [data.get_internal_variable_value(state, handle) for handle in handles]

        multipliers = zip(fixed("Zone Multiplier"), fixed("Zone List Multiplier"), strict=True)
        self.copies = [own * of_list for own, of_list in multipliers]
        self.send(
            steps_per_hour=data.num_time_steps_in_hour(state),
            thermostat=[handle >= 0 for handle in self.handles[SET_POINTS[0]]],
            area=[a * n for a, n in zip(fixed("Zone Floor Area"), self.copies, strict=True)],
        )

    def act(self) -> None:
        """Wait for the next request. A set point of None leaves the zone to its own schedule."""
        if not self.handles:
            self.describe()
        for side, values in zip(SET_POINTS, json.loads(self.requests.get()), strict=True):
            for handle, value in zip(self.handles[side], values, strict=True):
                if handle >= 0 and value is None:
                    self.data.reset_actuator(self.state, handle)
                elif handle >= 0:
                    self.data.set_actuator_value(self.state, handle, value)
        self.heat = [0.0] * len(self.copies)

    def values(self, name: str) -> list[float]:
        return [self.data.get_variable_value(self.state, handle) for handle in self.handles[name]]

    def add_heat(self) -> None:
        hours = self.data.system_time_step(self.state)
        rates = zip(self.values(AIR_HEAT), self.values(CONVECTED_HEAT), self.copies, strict=True)
        for zone, (by_air, convected, copies) in enumerate(rates):
            self.heat[zone] += hours * (by_air + copies * convected)

    def report(self) -> None:
        hours = self.data.zone_time_step(self.state)
        self.send(
            site=self.values("site"),
            temperature=self.values(TEMPERATURE),
            heat=[heat / hours for heat in self.heat],
            meters={
                name: self.data.get_meter_value(self.state, handle) / (3600 * hours)
                for name, handle in self.meters.items()
            },
        )


def listen(requests: "queue.Queue[str]", folder: Path) -> None:
    for line in sys.stdin:
        requests.put(line)
    os.chdir(folder.parent)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def main() -> None:
    # EnergyPlus prints to standard output, so the answers move to a copy of it.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(requests, Path.cwd()), daemon=True).start()
    job = json.loads(requests.get())
    sys.path.append(job["library"])
    try:
        status = Loop(job, requests, answers).run()
    except BaseException:
        traceback.print_exc()
        status = 1
    os._exit(status)


if __name__ == "__main__":
    main()
