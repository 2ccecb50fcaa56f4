"""The effort of a check is bounded, and few samples still name few faults."""

import numpy as np

from autodiag import equations
from autodiag.checking.fitting.spans import ColumnSpan
from autodiag.checking.fitting.target import Target


def test_the_quadruples_take_few_samples_however_many_factors_are_sought():
    method = equations("ccsdtq")
    target = Target(method, method.equations[-1])
    assert len(target.samples(1500, target.inputs, least=32)) == 2


def test_two_wrong_diagrams_among_hundreds_are_found_on_eight_samples():
    columns = np.random.default_rng(1).standard_normal((8, 400))
    weights = np.zeros(400)
    weights[[17, 301]] = -2, 1.5
    assert np.allclose(ColumnSpan(columns).weights(columns @ weights, 1e-10), weights)
    assert ColumnSpan(columns).weights(np.arange(8.0), 1e-10) is None
