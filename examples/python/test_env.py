"""Tests of hevsim.Env against the real program: python -m unittest"""

import pathlib
import unittest
import warnings

import hevsim
from own_controller import control

try:
    import gymnasium
    from gymnasium.utils.env_checker import check_env
except ImportError:
    gymnasium = None

CARS = pathlib.Path(__file__).parent.parent / "cars"


def drive(env, policy, cycle):
    """Return the sum of the rewards, and the summary."""
    observation, trip = env.reset(options={"cycle": cycle})
    total, done = 0, False
    while not done:
        assert observation in env.observation_space
        action = policy(dict(zip(env.observed, observation)), trip["soc_target"])
        observation, reward, done, _, info = env.step(action)
        total += reward
    return total, info["summary"]


@unittest.skipUnless(gymnasium, "Gymnasium is not installed")
class Test(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore")  # of trace misses, and that the actions are not normalised

    def test_gymnasium_accepts_it(self):
        for keys in {}, {"preview": 3, "vehicle": "prius-prime-2017", "cycle": "nycc"}:
            with gymnasium.make("hevsim/Car-v0", **keys) as env:
                check_env(env.unwrapped)

    def test_never_starting_the_engine_does_not_pay(self):
        with hevsim.Env() as env:
            for cycle in *env.CYCLES, "nycc":
                example, summary = drive(env, control, cycle)
                self.assertLess(drive(env, lambda *_: (0, 0), cycle)[0], example, cycle)
                if summary["speed_error_rms_m_s"] < 1e-6:
                    self.assertAlmostEqual(-example / summary["fuel_corrected_g"], 1, delta=0.005, msg=cycle)

    def test_a_plug_ins_electricity_is_no_fuel(self):
        with hevsim.Env(vehicle="prius-prime-2017") as env:
            self.assertAlmostEqual(drive(env, lambda *_: (0, 0), "nycc")[0], 0, places=6)

    def test_each_reset_draws_another_cycle(self):
        with hevsim.Env(cycles=["udds", "hwfet", "nycc"]) as env:
            draws = [[env.reset(seed=seed)[1]["cycle"] for seed in (7, None, None, None, None)] for _ in range(2)]
        self.assertEqual(draws[0], draws[1])
        self.assertTrue(all(a != b for a, b in zip(draws[0], draws[0][1:])), draws)

    def test_the_spaces_are_the_cars(self):
        with hevsim.Env() as small, hevsim.Env(car={"engine.scale": 2}) as large:
            self.assertAlmostEqual(large.action_space.high[1], 2 * small.action_space.high[1])

    def test_a_car_with_gears_takes_and_shows_them(self):
        for name, gear in ("parallel", 2), ("series-parallel", 0), ("conventional", 2):
            with hevsim.Env(vehicle=CARS / f"{name}.toml", cycle="nycc") as env:
                check_env(env, skip_render_check=True)
                env.reset()
                observation = dict(zip(env.observed, env.step((0, 0, gear + 0.3))[0]))
                self.assertEqual(env.action_space.shape, (3,))
                self.assertEqual(observation["gear"], gear)
                self.assertEqual("soc" in observation, name != "conventional")
        with hevsim.Env() as env:
            self.assertEqual(env.action_space.shape, (2,))
            self.assertNotIn("gear", env.observed)
