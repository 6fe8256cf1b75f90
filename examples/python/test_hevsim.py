"""Tests of hevsim.py against the real program: python -m unittest"""

import csv
import json
import os
import pathlib
import tempfile
import unittest
import warnings
from unittest import mock

import hevsim

SHORT = {"cycle": "us06", "cycle_end_s": 60}


class Test(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.out = pathlib.Path(folder.name, "it's #1, é")
        warnings.simplefilter("ignore")  # So short a drive is never charge-neutral.

    def test_the_plant_takes_a_gear(self):
        with hevsim.Plant(vehicle=pathlib.Path(__file__).parent.parent / "cars" / "parallel.toml", **SHORT) as plant:
            plant.reset()
            self.assertEqual(plant.step((0, 0), gear=3)[0]["gear"], 3)
            with self.assertRaisesRegex(ValueError, "gears are 1 to 6"):
                plant.step((0, 0), gear=7)

    def test_a_runs_commands_give_its_fuel(self):
        fuel = hevsim.run(out=self.out, r1=1, **SHORT)["fuel_g"]
        with open(self.out / "trace.csv") as file:
            rows = list(csv.DictReader(file))
        with hevsim.Plant(**SHORT) as plant:
            for _ in range(2):
                plant.reset()
                total = 0
                for row, after in zip(rows, rows[1:]):
                    action = row["engine_speed_rad_s"], row["engine_torque_Nm"], after["speed_m_s"]
                    _, reward, done, _, info = plant.step(action)
                    total += reward
                self.assertTrue(done)
                self.assertAlmostEqual(-total, fuel, places=5)
                self.assertAlmostEqual(info["summary"]["fuel_g"], fuel, places=5)
            with self.assertRaisesRegex(RuntimeError, "reset"):
                plant.step((0, 0))
        trace = self.out / "trace.csv"
        self.assertAlmostEqual(hevsim.compare(["rule", trace], **SHORT)[1]["fuel_g"], fuel, places=5)
        self.assertAlmostEqual(hevsim.run(controller=trace, **SHORT)["fuel_g"], fuel, places=5)

    def test_reset_and_preview(self):
        with hevsim.Plant(preview=30, **SHORT) as plant:
            first, trip = plant.reset(options={"soc_start": 0.5})
            self.assertEqual((first["soc"], trip["steps"]), (0.5, 60))
            targets = [plant.step((200, 100))[0]["target_speed_m_s"] for _ in range(30)]
            self.assertEqual(targets, first["preview_speed_m_s"])
            with self.assertRaises(ValueError):
                plant.step((float("nan"), 0))
            self.assertEqual(plant.reset()[0]["soc"], trip["soc_target"])

    def test_an_action_out_of_range_is_clipped(self):
        with hevsim.Plant(out=self.out, **SHORT) as plant:
            _, trip = plant.reset()
            for action in [(-5, 20), (-5, -5, -5), (200, -50), (1e308, 1e308, 1e308), (1e-9, 1e9), (0, 50, -1)] * 10:
                car, _, done, _, info = plant.step(action)
                self.assertEqual(car["engine_on"], action[0] > 0)
                self.assertTrue(0 <= car["engine_speed_rad_s"] <= trip["engine_max_speed_rad_s"])
                self.assertTrue(0 <= car["engine_torque_Nm"] <= trip["engine_max_torque_Nm"])
                self.assertGreaterEqual(car["speed_m_s"], 0)
        again = hevsim.run(self.out / "scenario.toml")
        self.assertAlmostEqual(again["fuel_g"], info["summary"]["fuel_g"], places=2)

    def test_errors_carry_hevsims_message(self):
        for call in hevsim.run, hevsim.Plant:
            with self.assertRaisesRegex(hevsim.HevsimError, 'did you mean "udds"') as caught:
                call(cycle="uds")
            self.assertEqual(caught.exception.status, 2)
        with hevsim.Plant() as plant, self.assertRaisesRegex(hevsim.HevsimError, "line 1: soc_start"):
            plant.reset(options={"soc_start": 5})

    def test_a_missing_program_names_the_remedy(self):
        with mock.patch.dict(os.environ, HEVSIM=str(self.out)), self.assertRaisesRegex(hevsim.HevsimError, "PATH"):
            hevsim.run()

    def test_warnings_reach_python(self):
        with self.assertWarnsRegex(UserWarning, "trace miss"):
            hevsim.run(controller="rule", car={"mass_kg": 6000}, **SHORT)

    def test_sweep(self):
        rows = hevsim.sweep(over={"r1": (1.0, 100), "horizon": range(4, 6)}, **SHORT)
        self.assertEqual([(row["r1"], row["horizon"]) for row in rows], [(1, 4), (1, 5), (100, 4), (100, 5)])
        self.assertEqual(rows[3]["fuel_g"], hevsim.run(r1=100, horizon=5, **SHORT)["fuel_g"])

    def test_solve(self):
        # The tank of docs/problems.md: 0.5 + y² + (1 + y - 3)² is least at y = 1.
        tank = {
            "format": "hcp/1",
            "states": [{"Q": [[0]], "lower": [1], "upper": [1]}, {"Q": [[1]], "ref": [3], "lower": [0], "upper": [10]}],
            "periods": [{"A": [[1]], "B": [[1]], "C": [[0]], "R": [[1]], "s": [0.5], "G": [[0.5]], "H": [[4]]}],
        }
        self.out.write_text(json.dumps(tank))
        for problem in tank, self.out:
            solution = hevsim.solve(problem, formulation="miqp", time_limit=60, plain=True)
            self.assertAlmostEqual(solution["objective"], 2.5, places=5)
