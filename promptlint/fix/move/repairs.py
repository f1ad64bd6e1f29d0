"""What a move breaks: the findings that a file has on the new model, and not on the old one."""

from promptlint.fix.move.plan import Plan, plan_move
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.rules import Request, all_rules
from promptlint.workspace.move import has_unknown_model
from promptlint.workspace.requests import on_new_model


def findings_on(
    plan: Plan, requests: list[Request], limit: int = MAX_FINDINGS_PER_RULE
) -> list[Finding]:
    """The file's findings, with its calls judged by the models of these requests."""
    if requests == plan.linted.requests:
        return plan.linted.findings
    return plan.linter.run_rules(plan.linted.loaded, requests, limit).findings


def caused(
    plan: Plan, findings: list[Finding], before: list[Request], limit: int = MAX_FINDINGS_PER_RULE
) -> list[Finding]:
    """Those of the findings that the file does not have on the models of `before`."""
    # The user chose the new model, so a finding about its id is no reason to move on again.
    findings = [found for found in findings if all_rules()[found.rule].family != "model"]
    if not findings:
        return []
    known = {(found.identity(), found.message) for found in findings_on(plan, before, limit)}
    return [found for found in findings if (found.identity(), found.message) not in known]


def on_old_models(plan: Plan) -> list[Request]:
    """The requests as they are now, but on the models that they had before any fix."""
    return [
        step.running()._replace(resolved=step.origin.resolved, model=step.origin.model)
        for step in plan.steps.values()
    ]


def fixable(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.repair]


def with_offered_fixes(plan: Plan) -> Linted:
    """The file's findings, with only the fixes that `fix` makes under the same flags."""
    move, linted = plan.linter.config.move, plan.linted
    if move is None or not fixable(linted.findings):
        return linted
    made = findings_on(plan, plan.running(ids_replaced=True))
    if move.old:
        made = caused(plan, made, plan.as_written())
    offered = {finding.identity() for finding in made}
    findings = [f if f.identity() in offered else f.with_fix(None) for f in linted.findings]
    return linted._replace(findings=findings)


def doubtful_findings(plan: Plan) -> list[Finding]:
    """What would break in the calls that `--from` leaves out because their model is unknown."""
    config, judged = plan.linter.config, plan.linted.requests
    if config.move is None or not any(map(has_unknown_model, judged)):
        return []
    settings = config.settings_for(plan.linted.loaded.file.path)
    if_moved = [
        on_new_model(request, settings, config.move) if has_unknown_model(request) else request
        for request in judged
    ]
    return caused(plan, findings_on(plan, if_moved), judged)


def as_check_reports(linter: Linter, linted: Linted) -> Linted:
    """For `check --model`: the fixes that the move would make, and a notice of each doubt."""
    plan = plan_move(linter, linted)
    doubts = (
        f"{found.path}:{found.line}: {found.message}. This call's model is chosen elsewhere, so it "
        "is a finding only with `--from dynamic`."
        for found in doubtful_findings(plan)
    )
    return with_offered_fixes(plan)._replace(notices=[*linted.notices, *doubts])
