"""A hidden Markov model for each class, over sequences of feature vectors."""

import logging
from typing import Any

import numpy as np
from scipy.special import logsumexp

from myoedge.core.arrays import Floats, Int16s, Numbers
from myoedge.core.lazy import require
from myoedge.study.float_models.inputs import Scorer
from myoedge.study.float_models.options import FloatModelOptions

_STATES = 3
_PRIOR = 1.1
"""A tenth of a count for every start and transition, so that none is impossible."""


def fit(inputs: Numbers, labels: Int16s, options: FloatModelOptions, seed: int) -> Scorer:
    """Learn from (sequences, steps, features). The scores are each class's log likelihood."""
    hmm = require("hmmlearn.hmm", "study", "the hmm model")
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    models = []
    for label in range(labels.max() + 1):
        own = inputs[labels == label].astype(np.float64)
        model = hmm.GaussianHMM(
            min(options.units or _STATES, len(own)), "diag", startprob_prior=_PRIOR, transmat_prior=_PRIOR,
            means_weight=1e-3, covars_prior=1.0, n_iter=options.epochs, random_state=seed,
        )  # fmt: skip
        models.append(model.fit(own.reshape(-1, own.shape[2]), [own.shape[1]] * len(own)))
    return lambda sequences: np.stack([log_likelihoods(model, sequences) for model in models], axis=1)


def log_likelihoods(model: Any, sequences: Numbers) -> Floats:
    """The forward algorithm on all of (sequences, steps, features) at once; hmmlearn takes one at a time."""
    variances = np.diagonal(model.covars_, axis1=1, axis2=2)
    constant = np.log(2 * np.pi * variances).sum(axis=1)
    before = np.log(model.startprob_)
    for step in sequences.transpose(1, 0, 2):
        seen = before - 0.5 * (constant + ((step[:, None] - model.means_) ** 2 / variances).sum(axis=2))
        before = logsumexp(seen[:, :, None] + np.log(model.transmat_), axis=1)
    return np.asarray(logsumexp(before, axis=1))
