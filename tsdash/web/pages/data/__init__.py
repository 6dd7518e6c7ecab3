"""The Data page: drop files, see the report, confirm, fit, and land in the queue."""

from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update

from tsdash.importing import undo_import
from tsdash.runs.leads.searching import refresh_leads
from tsdash.store.database import Store
from tsdash.web import access, limits, shell
from tsdash.web.links import int_param
from tsdash.web.pages.data import fetching, forms, jobs, steps
from tsdash.web.pages.data.page import layout, progress
from tsdash.web.pages.data.page_state import edit_state

__all__ = ["PATH", "layout", "register"]

PATH = "/data"


def register(app: Dash, store: Store) -> None:
    fetching.register(app, store)

    @app.server.post(limits.UPLOAD_PATH)
    def upload() -> tuple[str, int]:
        access.require_analyst()
        steps.take_upload(store)
        return "", 204

    @app.callback(
        Input("data-check", "n_clicks"),
        Input("data-confirm", "n_clicks"),
        State({"form": "import", "field": ALL}, "value"),
        State({"header": ALL, "field": ALL}, "value"),
        State("data-confirm", "value"),
        prevent_initial_call=True,
    )
    def check_or_confirm(*_values: Any) -> None:
        access.require_analyst()
        form = forms.read(forms.IMPORT_FIELDS, ctx.states_list[0])
        if ctx.triggered_id == "data-confirm":
            steps.confirm(store, form, ctx.states_list[1], shown=ctx.states.get("data-confirm.value"))
        else:
            steps.check(store, form, ctx.states_list[1])
        shell.navigate(PATH)

    @app.callback(Input({"forget-choice": ALL}, "n_clicks"), prevent_initial_call=True)
    def forget_choice(clicks: Any) -> None:
        if any(clicks):
            access.require_analyst()
            steps.forget_choice(store, ctx.triggered_id["forget-choice"])
            shell.navigate(PATH)

    @app.callback(Input("data-discard", "n_clicks"), prevent_initial_call=True)
    def discard(_clicks: Any) -> None:
        access.require_analyst()
        with jobs.idle(store), edit_state(store, access.current_user()) as state:
            state.upload = None
        shell.navigate(PATH)

    @app.callback(
        Input("data-fit", "n_clicks"), State({"form": "fit", "field": ALL}, "value"), prevent_initial_call=True
    )
    def start_fit(*_values: Any) -> None:
        access.require_analyst()
        form = forms.read((forms.MEASURE, forms.TRIAL, *forms.FIT_FIELDS), ctx.states_list[0])
        steps.fit(store, forms.fit_settings(form))
        shell.navigate(PATH)

    @app.callback(
        Output("data-progress", "children"),
        Output("data-poll", "disabled"),
        Input("data-poll", "n_intervals"),
        prevent_initial_call=True,
        running=[(Output("data-poll", "max_intervals"), 0, -1)],  # a slow answer must not be overtaken by the next
    )
    def follow(_ticks: Any) -> tuple[Any, Any]:
        mine = jobs.my_state(store)
        if (job := mine.job) is not None:
            return progress(job), no_update
        landing = mine.landing
        shell.navigate(landing.address if landing else PATH)
        if landing:
            jobs.mark_shown(store, replace(mine, unshown=False))
            if landing.remark:
                shell.notify(landing.remark)
        return no_update, True

    @app.callback(Input({"undo-import": ALL}, "submit_n_clicks"), prevent_initial_call=True)
    def undo(clicks: Any) -> None:
        if not any(clicks):
            return
        access.require_analyst()
        import_id = int_param({"import": str(ctx.triggered_id["undo-import"])}, "import")
        with jobs.idle(store), limits.upload_slot():
            if undo_import(store, import_id).report.duties:
                refresh_leads(store)
            with edit_state(store, access.current_user()) as state:
                state.imported = None
        shell.notify("The import is undone. Fit to bring the queue up to date.")
        shell.navigate(PATH)
