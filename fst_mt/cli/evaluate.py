"""The commands `score` and `compare`."""

from typing import Annotated

import typer

from fst_mt.cli.options import Encoding
from fst_mt.errors import InputError, display_name

References = Annotated[
    list[str],
    typer.Option("--ref", metavar="FILE", help="References, as text or CoNLL-U. Repeat for more."),
]
Metrics = Annotated[
    list[str] | None,
    typer.Option(
        "--metric",
        metavar="NAME",
        help="bleu, chrf, ter, nist or chrf++. Repeat for more. Default: the first four.",
    ),
]
Tokenized = Annotated[
    bool, typer.Option("--tokenized", help="Split on spaces, not with sacrebleu's 13a tokeniser.")
]
Tokenizer = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="13a, intl, zh, char or grapheme. By default 13a, or without spaces one of the last.",
    ),
]


def score(
    hypothesis: Annotated[
        str, typer.Argument(metavar="HYP", help="Translations, one a line.")
    ] = "-",
    *,
    references: References,
    metrics: Metrics = None,
    tokenized: Tokenized = False,
    tokenizer: Tokenizer = None,
    encoding: Encoding = None,
) -> None:
    """Score translations with BLEU, chrF, TER and NIST."""
    from fst_mt import evaluate

    [translations], expected = _read([hypothesis], references, encoding)
    tokenize = _choose(tokenized, tokenizer)
    print(evaluate.score(translations, expected, metrics or evaluate.METRICS, tokenize))


def compare(
    baseline: Annotated[str, typer.Argument(metavar="BASE", help="The baseline's translations.")],
    hypotheses: Annotated[
        list[str], typer.Argument(metavar="HYP...", help="Other systems' translations.")
    ],
    *,
    references: References,
    metrics: Metrics = None,
    tokenized: Tokenized = False,
    tokenizer: Tokenizer = None,
    encoding: Encoding = None,
    trials: Annotated[int, typer.Option(min=1, help="Trials of randomisation.")] = 10_000,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random samples.")] = 0,
) -> None:
    """Test whether systems differ from a baseline by more than chance."""
    from fst_mt import evaluate

    (first, *others), expected = _read([baseline, *hypotheses], references, encoding)
    comparison = evaluate.compare(
        first,
        dict(zip(map(display_name, hypotheses), others, strict=True)),
        expected,
        metrics or evaluate.METRICS,
        _choose(tokenized, tokenizer),
        trials=trials,
        seed=seed,
        baseline_name=f"{display_name(baseline)} (baseline)",
    )
    print(comparison)


def _choose(tokenized: bool, tokenizer: str | None) -> str:
    if tokenized and tokenizer:
        raise InputError("--tokenized uses no tokeniser", "Leave --tokenizer out.")
    return "none" if tokenized else tokenizer or "auto"


def _read(
    systems: list[str], references: list[str], encoding: str | None
) -> tuple[list[list[str]], list[tuple[str, ...]]]:
    """Each system's translations, and each sentence's references."""
    from fst_mt.text import line_up, read_sentences

    texts = {
        path: [str(sentence) for sentence in read_sentences(path, encoding)]
        for path in dict.fromkeys([*systems, *references])
    }
    texts = dict(zip(texts, line_up(*texts.items()), strict=True))
    if not texts[systems[0]]:
        raise InputError("there are no sentences to score", "Give at least one.", systems[0])
    by_sentence = zip(*(texts[path] for path in references), strict=True)
    return [texts[path] for path in systems], list(by_sentence)
