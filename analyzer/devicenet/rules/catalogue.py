"""Every rule, by id. Trackers say what happened; what it means and what to do stands here."""

from analyzer.devicenet.rules import bus_rules, scan_list_rules
from analyzer.devicenet.rules.panel_codes import PANEL_CODES
from analyzer.findings import capture_rules
from analyzer.findings.rule import catalogue_of

RULES = catalogue_of((*bus_rules.RULES, *scan_list_rules.RULES, *capture_rules.RULES), PANEL_CODES)
