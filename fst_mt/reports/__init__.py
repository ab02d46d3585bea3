"""What each rule of a grammar is worth on a dev set: `measuring` finds out, `worth` holds it."""

from fst_mt.reports.measuring import report_rules
from fst_mt.reports.worth import Change, RuleReport, RuleWorth

__all__ = ["Change", "RuleReport", "RuleWorth", "report_rules"]
