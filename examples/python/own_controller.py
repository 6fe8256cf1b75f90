"""Write a controller, and compare it with WC-G and the optimum: python own_controller.py"""

import hevsim

CYCLE = "udds"


def control(car: hevsim.Record, soc_target: float) -> tuple[float, float]:
    """Follow the load: return the engine's speed in rad/s and its torque in Nm."""
    power = car["demand_W"] + 100_000 * (soc_target - car["soc"])  # 1 kW for each point of SOC
    threshold = 5_000 if car["engine_on"] else 9_000  # W; the gap saves engine starts
    if power < threshold:
        return 0, 0
    speed = max(power / 100, 120)  # The Prius's engine is at its best near 100 Nm.
    return speed, power / speed


def main() -> None:
    with hevsim.Plant(cycle=CYCLE, out="results/mine") as plant:
        car, trip = plant.reset()
        done = False
        while not done:
            car, _, done, _, _ = plant.step(control(car, trip["soc_target"]))

    controllers = ["wcg", "dp", "results/mine/trace.csv"]
    for result in hevsim.compare(controllers, cycle=CYCLE, out="results/compared", plots=True):
        print("{controller:12} {fuel_corrected_g:6.1f} g  {fuel_above_optimum_pct:5.1f} % above dp".format(**result))
    print("Open results/compared/report.html")


if __name__ == "__main__":
    main()
