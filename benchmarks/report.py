"""The time of `report_rules` for 50 rules on 1,000 sentences, against translating them plainly."""

import time

from harness import Task, make_parser, print_table

from fst_mt import DevSet, Grammar, Model, report_rules


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--model", help="of Multi30k de-en, tokenised; by default, train one")
    options = parser.parse_args()
    task = Task("de-en", options)
    model = Model.load(options.model) if options.model else task.train("default")
    whole = task.read("dev")
    dev = DevSet(whole.sources[:1000], whole.references[:1000])
    # The commonest learned rules, and so far more matches than rules by hand would have.
    optional = Grammar(str(model.grammar[:50]), classes=model.grammar.classes)
    texts = (str(rule).partition(" @")[0].replace("->", "=>") for rule in optional)
    obligatory = Grammar("\n".join(texts), classes=optional.classes)

    def seconds(work):
        start = time.process_time()
        result = work()
        return time.process_time() - start, result

    def row(name, grammar):
        plain, _ = seconds(lambda: list(map(model.translate, dev.sources)))
        spent, report = seconds(lambda: report_rules(model, grammar, dev, jobs=1))
        return name, sum(one.chosen for one in report), plain, spent, spent / plain

    rows = map(row, ["optional", "obligatory"], [optional, obligatory])
    print_table(["rules", "uses", "translating, CPU s", "report", "ratio"], rows)


if __name__ == "__main__":
    main()
