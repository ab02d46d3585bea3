"""How well word confidence tells right words from wrong, and what it costs.

A word is right if the reference has it. Each word of the reference counts once: it goes first to a
word that stands in a run common to both, and otherwise to the leftmost.

The AUC is the chance that a right word has a higher confidence than a wrong one. "Held out" is the
AUC with coefficients that were fitted without that corpus, in any direction. The calibration error
is the mean distance between confidence and the share of right words, in ten bins.
"""

import time
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
from harness import PAIRS, Task, make_parser, milliseconds_each, print_table
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from fst_mt import Model
from fst_mt.decode.confidence import COEFFICIENTS, RIVALS, Estimator, probabilities
from fst_mt.translating.review import Reviewer

FITTED_ON = ["en-de.default", "ja-en.default", "news.default"]
MODELS = [*FITTED_ON, "de-en.default", "zh-en.default", "de-en.ngram"]
TIMED = 200  # sentences


class Words(NamedTuple):
    corpus: str
    signs: np.ndarray
    is_right: np.ndarray


def judge(words: Sequence[str], reference: Sequence[str]) -> list[bool]:
    blocks = SequenceMatcher(None, words, reference, autojunk=False).get_matching_blocks()
    right = {at for begin, _, size in blocks for at in range(begin, begin + size)}
    left = Counter(reference) - Counter(words[at] for at in right)
    for at, word in enumerate(words):
        if at not in right and left[word]:
            right.add(at)
            left[word] -= 1
    return [at in right for at in range(len(words))]


def collect(task: Task, model: Model, part: str) -> Words:
    data, estimator, signs, is_right = task.read(part), Estimator(model.decoder), [], []
    for source, references in zip(data.sources, data.references, strict=True):
        rivals = model.nbest(model.lattice(source), RIVALS)
        signs.append(estimator.signs(rivals[0], rivals))
        is_right += judge(rivals[0].words, model.target_codec.encode(references[0]).words)
    return Words(PAIRS[task.name][0], np.vstack(signs), np.array(is_right))


def fit(sets: Sequence[Words]) -> list[float]:
    regression = LogisticRegression(fit_intercept=False, solver="newton-cholesky")
    regression.fit(np.vstack([one.signs for one in sets]), np.hstack([s.is_right for s in sets]))
    return regression.coef_[0].round(2).tolist()


def quality(words: Words, fitted_on: Sequence[Words]) -> list[object]:
    confidence = probabilities(words.signs, list(COEFFICIENTS.values()))
    others = fit([one for one in fitted_on if one.corpus != words.corpus])
    errors = np.bincount((confidence * 10).astype(int), confidence - words.is_right)
    figures = [
        words.is_right.mean(),
        roc_auc_score(words.is_right, confidence),
        roc_auc_score(words.is_right, probabilities(words.signs, others)),
        np.abs(errors).sum() / len(confidence),
    ]
    return [len(confidence), *(f"{figure:.3f}" for figure in figures)]


def cost(task: Task, model: Model) -> list[float]:
    """With a new reviewer, which has yet to look up every word."""
    sources, reviewer = task.read("dev").sources[:TIMED], Reviewer(model)
    plain, start = milliseconds_each(model, sources), time.process_time()
    for source in sources:
        reviewer.translate(source).as_dict()
    return [plain, (time.process_time() - start) / len(sources) * 1000]


def main() -> None:
    parser = make_parser(__doc__)
    parser.set_defaults(part="dev")
    parser.add_argument("--fit", action="store_true", help="print new coefficients, and use them")
    options = parser.parse_args()
    words, times = {}, {}
    for name in MODELS:
        pair, system = name.split(".")
        task = Task(pair, options)
        path = task.model_path(system)
        model = Model.load(path) if path.exists() else task.train(system)
        words[name], times[name] = collect(task, model, options.part), cost(task, model)
    fitted_on = [words[name] for name in FITTED_ON]
    if options.fit:
        COEFFICIENTS.update(zip(list(COEFFICIENTS), fit(fitted_on), strict=True))
        print(COEFFICIENTS)
    print_table(
        ["model", "words", "right", "AUC", "held out", "calibration error", "ms plain", "reviewed"],
        ([name, *quality(words[name], fitted_on), *times[name]] for name in MODELS),
    )


if __name__ == "__main__":
    main()
