"""What a run would send and cost, worked out before anything is sent."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from promptlint.catalog import Model
from promptlint.propose.backends import Backend
from promptlint.propose.cost import TokenUsage, UsageLog, estimate_size
from promptlint.propose.job import Job
from promptlint.propose.options import ProposalOptions
from promptlint.propose.preflight import why_no_variables
from promptlint.propose.target import Target

# Guesses, in tokens, for what a model writes: a list of variables or of changes, and a reply.
_SHORT_ANSWER = 200
_TRIAL_REPLY = 500


class _PlannedRequest(NamedTuple):
    identity: str
    """Equal for requests that are sent only once."""
    input_tokens: int
    output_tokens: int
    model: Model | None


def estimate_jobs(jobs: list[Job], options: ProposalOptions, backend: Backend) -> list[UsageLog]:
    """For each job, its requests. A request counts for the first job that would send it."""
    logs, seen = [], set()
    for job in jobs:
        logs.append(log := UsageLog())
        for target in job.targets:
            for request in _planned(job, target, options, backend):
                if request.identity not in seen:
                    seen.add(request.identity)
                    usage = TokenUsage(request.input_tokens, request.output_tokens)
                    log.record(usage, request.model)
    return logs


def _planned(
    job: Job, target: Target, options: ProposalOptions, backend: Backend
) -> Iterator[_PlannedRequest]:
    draft, model = target.draft, backend.model
    if options.templatize and not options.variables and not why_no_variables(target, options):
        yield _plan("templatize", backend.templatize_request(draft), _SHORT_ANSWER, model)
    if options.improve:
        size = estimate_size([part.text for part in draft.parts], model) + _SHORT_ANSWER
        yield _plan("improve", backend.improve_request(draft, options.feedback), size, model)
        # The new text is taken to be as long as the old one.
        if comparison := backend.compare_request(draft, draft, options.feedback):
            yield _plan("compare", comparison, _SHORT_ANSWER, model)
    for old in job.trials[target.index].old if options.samples else ():
        for side in ("new",) if old.is_retired else ("old", "new"):
            yield _plan(side, old.body, _TRIAL_REPLY, old.model)


def _plan(step: str, body: object, output_tokens: int, model: Model | None) -> _PlannedRequest:
    return _PlannedRequest(
        step + json.dumps(body), estimate_size(body, model), output_tokens, model
    )
