"""What a move breaks: the findings that a file has on the new model, and not on the old one."""

from promptlint.fix.move.obstacles import Obstacles
from promptlint.fix.move.plan import Plan, plan_move
from promptlint.lint.finding import Finding
from promptlint.lint.linter import MAX_FINDINGS_PER_RULE, Linted, Linter
from promptlint.rules import Request, all_rules
from promptlint.rules.fields import head
from promptlint.source.file import Span
from promptlint.workspace.move import Move, has_unknown_model, is_movable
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
    """The findings that the file does not have on the models of `before`."""
    # The user chose the new model, so a finding about its id is no reason to move on again.
    findings = [found for found in findings if not _is_about_id(found)]
    if not findings:
        return []
    known = {(found.identity(), found.message) for found in findings_on(plan, before, limit)}
    return [found for found in findings if (found.identity(), found.message) not in known]


def joint_fixes(plan: Plan) -> list[tuple[Finding, frozenset[str]]]:
    """The fixes that the file needs in values which other programs share, with their paths."""
    config, running = plan.linter.config, plan.running()
    joint = list(plan.linted.joint_fixes)
    if joint and running != plan.linted.requests:
        joint = list(plan.linter.run_rules(plan.linted.loaded, running).joint_fixes)
    obstacles = Obstacles(config, plan.linted)
    findings = fixable(plan, [finding for finding, _ in joint if not obstacles.to_fix(finding)])
    if config.old_models or plan.linted.loaded.file.related_to:
        findings = caused(plan, findings, on_old_models(plan))
    return [each for each in joint if each[0] in findings and not config.excludes(each[0].path)]


def on_old_models(plan: Plan) -> list[Request]:
    """The requests as they are now, but on the models that they had before any fix."""
    return [
        step.running()._replace(resolved=step.origin.resolved, model=step.origin.model)
        for step in plan.steps.values()
    ]


def fixable(plan: Plan, findings: list[Finding]) -> list[Finding]:
    """The findings whose fixes may be made. With `--model`, other vendors' ids stay as they are."""
    move = plan.linter.config.move
    others = (r for r in plan.as_written() if move and r.vendor not in ("", move.target.vendor))
    ids = {(span.source.path, span.start) for span in map(_place_of_id, others)}
    return [
        found
        for found in findings
        if found.repair and not ((found.path, found.span.start) in ids and _is_about_id(found))
    ]


def _place_of_id(request: Request) -> Span:
    """Where the model rules report a request."""
    return request.call.model.span(0, 1) if request.call.model else head(request.prompt.node)


def _is_about_id(finding: Finding) -> bool:
    return all_rules()[finding.rule].family == "model"


def with_offered_fixes(plan: Plan) -> Linted:
    """The file's findings, with only the fixes that `fix` makes under the same flags."""
    move, linted = plan.linter.config.move, plan.linted
    if move is None or not any(finding.repair for finding in linted.findings):
        return linted
    made = fixable(plan, findings_on(plan, plan.running(ids_replaced=True)))
    if move.old:
        made = caused(plan, made, plan.as_written())
    offered = {finding.identity() for finding in made}
    findings = [f if f.identity() in offered else f.with_fix(None) for f in linted.findings]
    return linted._replace(findings=findings)


def doubtful_findings(plan: Plan, of_any_vendor: bool = False) -> list[Finding]:
    """What would break in the calls whose model is unknown, if they got the new one.

    These are the calls that `--from dynamic` takes, or else those that may go to any vendor.
    """
    config, running = plan.linter.config, plan.running()
    if (move := config.move) is None:
        return []
    settings = config.settings_for(plan.linted.loaded.file.path)

    def if_moved(request: Request) -> Request:
        if of_any_vendor and _may_go_anywhere(request) and is_candidate(request, move):
            call, vendor = request.call._replace(provider=""), move.target.vendor
            return on_new_model(request._replace(call=call, vendor=vendor), settings, move)
        if not of_any_vendor and may_get_new_model(request, move):
            return on_new_model(request, settings, move)
        return request

    moved = list(map(if_moved, running))
    return caused(plan, findings_on(plan, moved), running) if moved != running else []


def may_get_new_model(request: Request, move: Move) -> bool:
    """Whether a call's model is chosen elsewhere, among those of the vendor of the move."""
    is_candidate = request.vendor == move.target.vendor and is_movable(request)
    return is_candidate and has_unknown_model(request)


def is_candidate(request: Request, move: Move) -> bool:
    """Whether a call whose model is unknown can get the new one."""
    is_on_api = request.call.api in ("", *move.target.maker.apis)
    return may_get_new_model(request, move) or (is_on_api and _may_go_anywhere(request))


def _may_go_anywhere(request: Request) -> bool:
    """Whether neither the model nor the host of a call in code is known."""
    call = request.call
    is_open = call.model is None and not request.vendor and (call.any_host or not call.provider)
    return is_open and request.prompt.runtime.program and is_movable(request)


def as_check_reports(linter: Linter, linted: Linted) -> Linted:
    """For `check --model`: the fixes that the move would make, and a notice of each doubt."""
    plan = plan_move(linter, linted)
    doubts = (
        f"{found.path}:{found.line}: {found.message}. This call's model is chosen elsewhere, so it "
        "is a finding only with `--from dynamic`."
        for found in doubtful_findings(plan)
    )
    return with_offered_fixes(plan)._replace(notices=[*linted.notices, *doubts])
