"""Measure how fast Python steps the plant: python benchmark.py"""

import time

import hevsim
from own_controller import control

DRIVES = 50


def main() -> None:
    with hevsim.Plant(cycle="udds") as plant:
        steps, began = 0, time.perf_counter()
        for _ in range(DRIVES):
            car, trip = plant.reset()
            for _ in range(trip["steps"]):
                car = plant.step(control(car, trip["soc_target"]))[0]
            steps += trip["steps"]
        seconds = time.perf_counter() - began
    print(f"{steps / seconds:,.0f} steps a second, over {DRIVES} drives of UDDS with their results saved")


if __name__ == "__main__":
    main()
