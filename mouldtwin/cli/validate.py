"""`mouldtwin validate`."""

import typer

from mouldtwin.cli import options as o


def validate(
    shop: o.ShopPath,
    plans: o.PlansOrReleased = None,
    plan: o.AnyPlans = "recommended",
    columns: o.Columns = None,
    at: o.At = None,
    as_json: o.AsJson = False,
) -> None:
    """Price a plan or a timed schedule, and say which rules it breaks."""
    from mouldtwin.api.inputs import ShopFile
    from mouldtwin.api.validate import named_verdicts
    from twin.plans.choice import wants_all

    file = ShopFile(shop, at)
    verdicts = named_verdicts(file.loaded, plans, plan, columns)
    if as_json:
        documents = [verdict.to_dict() for verdict in verdicts.values()]
        o.print_json(documents if wants_all(plan) else documents[0])
    else:
        from reports.terminal.plans import show_late_orders, show_reasons, show_verdict
        from twin.checks.precedence import Precedence

        for name, verdict in verdicts.items():
            show_verdict(verdict, name, file.hall)
            if len(verdicts) == 1:
                show_late_orders(file.hall, verdict.completion, name)
                if verdict.valid:
                    show_reasons(Precedence(file.hall, verdict.activities))
    if not all(verdict.valid for verdict in verdicts.values()):
        raise typer.Exit(1)
