import math
import pickle
import random
from dataclasses import dataclass

import numpy as np
import oracle
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import CONTRACTS, Case, cases
from pytest import approx

import cresim
from cresim.agents.plugins import BEHAVIOURS, STRATEGIES
from cresim.agents.tactics import equilibrium
from cresim.scenarios.settings import CHOICES
from cresim.simulation import NegotiationModel


@dataclass
class ThirdTimeLucky:
    """Has state, so it would show a leak between buyers or runs."""

    seen: int = 0

    def respond(self, view):
        self.seen += 1
        return self.seen == 3


class Haggler:
    def propose(self, view):
        return view.random.random()

    def respond(self, view, share):
        return share < 0.6


def shares(outcome):
    return outcome.buyers.query("status == 'joined'").share.tolist()


def test_the_settings_name_exactly_the_built_in_classes():
    assert set(BEHAVIOURS) == set(CHOICES["behaviour"])
    assert set(STRATEGIES) == set(CHOICES["vendor_strategy"])


@pytest.mark.parametrize("strategy", [*STRATEGIES, Haggler])
@pytest.mark.parametrize("behaviour", [*BEHAVIOURS, ThirdTimeLucky()], ids=str)
def test_the_contract(behaviour, strategy):
    scenario = cresim.load(behaviour=behaviour, vendor_strategy=strategy, plan="joint", deadline=9)
    outcome = cresim.negotiate(scenario, seed=3)
    for again in (scenario, pickle.loads(pickle.dumps(scenario))):
        pd.testing.assert_frame_equal(
            cresim.negotiate(again, seed=3).transcript, outcome.transcript
        )
    talks = outcome.transcript.query("round > 0")
    assert talks["round"].max() == outcome.rounds <= 9
    assert (talks.groupby("round").step.nunique() == 1).all()
    assert (talks.query("message == 'offer'")["round"] % 2 == 1).all()
    assert (talks.query("message == 'counter'")["round"] % 2 == 0).all()
    assert talks.message.isin(["offer", "counter"]).sum() * 2 == len(talks)
    accepted = talks.query("message == 'acceptance'").set_index("buyer")
    joined = outcome.buyers.query("status == 'joined'").set_index("buyer")
    assert joined.side_payment.to_dict() == accepted.side_payment.to_dict()
    assert joined.gain.tolist() == approx((joined.share * joined.pie).tolist(), abs=1e-6)
    assert outcome.vendor_gain >= -1e-6


def test_each_buyer_has_its_own_copy_of_a_users_behaviour():
    outcome = cresim.negotiate(behaviour=ThirdTimeLucky(), vendor_strategy="conceding")
    assert shares(outcome) == approx([0.1 + 0.8 * 5 / 20] * 2)


def test_patient_parties_reach_rubinsteins_share_at_once():
    outcome = cresim.negotiate(
        behaviour="patient", patience=0.8, vendor_strategy="patient", deadline=100
    )
    assert outcome.rounds == 1
    assert outcome.transcript.query("message == 'offer'").share.tolist() == approx(
        [2 / 7] * 2, abs=1e-6
    )
    assert outcome.buyers.gain[0] == approx(5876.92 * 2 / 7, abs=0.01)


@given(st.sampled_from([0, 0.3, 0.9, 1]), st.sampled_from([0, 0.5, 1]), st.integers(1, 12))
def test_the_equilibrium_equals_backward_induction(buyer, vendor, deadline):
    share = 0 if deadline % 2 else 1
    for round in range(deadline, 0, -1):
        assert equilibrium(buyer, vendor, round, deadline) == approx(share)
        share = 1 - vendor * (1 - share) if round % 2 else buyer * share


@pytest.mark.parametrize("power", [0.15, 0.3, 0.45])
def test_a_noisy_buyer_accepts_at_the_logistic_rate(power):
    copies = Case([(1e6, 100, 0.1, 500)] * 4000, 200, epochs=(1 / 26,))
    outcome = cresim.negotiate(copies.load(plan="joint", behaviour="noisy"), buyer_power=power)
    chance = 1 / (1 + math.exp(-(power - 0.3) / 0.1))
    assert outcome.joined / 4000 == approx(chance, abs=4 * math.sqrt(chance * (1 - chance) / 4000))


def test_holding_out_pays_against_a_conceding_vendor():
    outcome = cresim.negotiate(
        behaviour="conceding", concession={"1": 0.3, "10": 3}, vendor_strategy="conceding"
    )
    # The vendor takes the first buyer's counter in round 14; the other takes its offer in round 7.
    holds_out, gives_way = shares(outcome)
    assert holds_out == approx(0.9 - 0.8 * (14 / 20) ** (1 / 0.3))
    assert gives_way == approx(0.1 + 0.8 * 7 / 20)
    assert holds_out > gives_way


def test_the_split_vendor_takes_no_counter_and_the_deadline_ends_it():
    outcome = cresim.negotiate(behaviour="conceding", deadline=6)
    assert (outcome.outcome, outcome.rounds) == ("stackelberg", 6)
    assert outcome.transcript.message.value_counts()[["offer", "counter"]].tolist() == [2, 6]


def test_bargaining_ends_when_nobody_has_more_to_offer():
    model = NegotiationModel(behaviour="fair", buyer_power=0.1, deadline=1000)
    assert model.outcome.rounds == 1
    assert model.steps < 10


def test_behaviours_mix_through_the_column(cli):
    table = cresim.negotiate().buyers[["buyer", "demand", "order_cost"]]
    table = table.assign(behaviour=["Fair", "", "threshold"] + [""] * 7, min_gain=1e6)
    table.to_csv("b.csv", index=False)
    costs = "--holding-rate 0.1 --minor-setup 500 --major-setup 200"
    buyers = cli("run b.csv --plan joint --buyer-power 0.2 --json", costs).json["buyers"]
    assert [buyers[n]["status"] for n in (0, 2, 9)] == ["rejected", "rejected", "joined"]


@pytest.mark.parametrize(
    ("answer", "share"), [(None, 0.5), (1, 0.5), (False, -1), (False, math.nan)]
)
def test_what_a_users_class_returns_is_checked(answer, share):
    class Odd:
        def respond(self, view):
            return answer

        def propose(self, view):
            return share

    with pytest.raises(cresim.InputError, match=r"Odd\.\w+ returned .* must return"):
        cresim.negotiate(behaviour=Odd)


def test_a_run_with_a_users_class_opens_but_cannot_be_replayed(tmp_path):
    outcome = cresim.negotiate(behaviour={"1": ThirdTimeLucky()}, vendor_strategy=Haggler)
    outcome.save(tmp_path)
    pd.testing.assert_frame_equal(cresim.load_outcome(tmp_path).buyers, outcome.buyers)
    with pytest.raises(cresim.InputError, match="your own class Haggler"):
        cresim.negotiate(tmp_path)


def test_the_seed_is_the_only_source_of_chance():
    def transcript(seed):
        random.seed()
        return cresim.negotiate(behaviour="noisy", estimate_error=0.3, seed=seed).transcript

    assert transcript(1).equals(transcript(1))
    assert not transcript(1).equals(transcript(2))


def test_no_estimate_error_is_the_known_cost_result():
    exact, known = cresim.negotiate(estimate_error=0, seed=9), cresim.negotiate()
    assert exact.buyers.equals(known.buyers)
    assert exact.transcript.equals(known.transcript)
    assert exact.vendor_error_cost is None


def test_estimates_have_the_stated_spread():
    scenario = Case([(1e6, 100, 0.1, 500)] * 3000, 200).load(estimate_error=0.4)
    belief = NegotiationModel(scenario, rng=1).vendor.market
    logs = np.log([belief.order_cost / 100, belief.holding_rate / 0.1])
    assert logs.mean(1) == approx([0, 0], abs=0.03)
    assert np.cov(logs) == approx(np.diag([0.16, 0.16]), abs=0.02)


def test_a_misreport_moves_the_vendors_terms_and_is_costed_on_the_truth():
    outcome = cresim.negotiate(misreport={"4": 1.2}, protocol="stackelberg")
    table = cresim.negotiate().buyers[["demand", "order_cost", "holding_rate", "minor_setup"]]
    true = Case(list(map(tuple, table.to_numpy())), 200, epochs=outcome.scenario.settings.epochs)
    seen = Case([*true.buyers[:3], (4e6, 6000, 0.1, 500), *true.buyers[4:]], 200, 0.1, true.epochs)
    terms = oracle.fallback(seen)
    paid = oracle.costed(
        true, terms.T, terms.Z, [oracle.own(true, b, terms.T) for b in true.buyers]
    )
    assert (outcome.discount, outcome.vendor_cost) == approx((terms.Z[0], paid.vendor))
    assert outcome.vendor_error_cost == approx(paid.vendor - 188_904.87, abs=0.01)
    assert outcome.buyers.error_cost[3] == approx(paid.costs[3] - oracle.fallback(true).costs[3])
    assert "misjudged" in str(outcome)


@given(cases(CONTRACTS), st.integers(0, 99), st.sampled_from(["rational", "conceding"]))
def test_with_wrong_estimates_no_buyer_is_worse_than_alone(case, seed, behaviour):
    scenario = case.load(plan="joint", behaviour=behaviour, vendor_strategy="conceding", seed=seed)
    outcome = cresim.negotiate(scenario, estimate_error=0.3)
    buyers = outcome.buyers
    assert (buyers.cost <= buyers.eoq_cost + 1e-6).all()
    assert (buyers.query("status == 'joined'").gain >= -1e-6).all()
    inside = buyers[buyers.multiplier.notna()]
    assert (inside.cost <= inside.eoq_cost * (1 - case.min_saving) + 1e-6).all()
    multipliers = buyers.multiplier.fillna(0).tolist()
    true = oracle.costed(case, outcome.epoch, buyers.discount.tolist(), multipliers)
    assert outcome.vendor_cost == approx(true.vendor + buyers.side_payment.sum(), abs=1e-5)
    known = cresim.negotiate(scenario)
    assert outcome.vendor_error_cost == approx(outcome.vendor_cost - known.vendor_cost, abs=1e-5)
