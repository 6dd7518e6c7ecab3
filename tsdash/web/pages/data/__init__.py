"""The Data page: drop files, see the report, confirm, fit, and land in the queue."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, no_update

from tsdash.importing import undo_import
from tsdash.store.database import Store
from tsdash.web import access, limits, shell
from tsdash.web.links import int_param
from tsdash.web.pages.data import forms, jobs, steps, uploading
from tsdash.web.pages.data.jobs import my_desk
from tsdash.web.pages.data.page import layout, progress

__all__ = ["PATH", "layout", "register"]

PATH = "/data"


def register(app: Dash, store: Store) -> None:
    jobs.install(app.server)

    @app.server.post(uploading.PATH)
    def upload() -> tuple[str, int]:
        access.require_analyst()
        mine = my_desk()
        mine.require_idle()
        with limits.upload_slot():
            received = uploading.receive()
        mine.discard_upload()
        mine.upload, mine.imported = received, None
        steps.check(store, mine, {})
        return "", 204

    @app.callback(
        Input("data-check", "n_clicks"),
        Input("data-confirm", "n_clicks"),
        State({"form": "import", "field": ALL}, "value"),
        State("data-confirm", "value"),
        prevent_initial_call=True,
    )
    def check_or_confirm(*_values: Any) -> None:
        access.require_analyst()
        form = forms.read(forms.IMPORT_FIELDS, ctx.states_list[0])
        if ctx.triggered_id == "data-confirm":
            steps.confirm(store, my_desk(), form, shown=ctx.states.get("data-confirm.value"))
        else:
            steps.check(store, my_desk(), form)
        shell.navigate(PATH)

    @app.callback(Input("data-discard", "n_clicks"), prevent_initial_call=True)
    def discard(_clicks: Any) -> None:
        access.require_analyst()
        my_desk().require_idle()
        my_desk().discard_upload()
        shell.navigate(PATH)

    @app.callback(
        Input("data-fit", "n_clicks"), State({"form": "fit", "field": ALL}, "value"), prevent_initial_call=True
    )
    def start_fit(*_values: Any) -> None:
        access.require_analyst()
        form = forms.read((forms.MEASURE, *forms.FIT_FIELDS), ctx.states_list[0])
        steps.fit(store, my_desk(), forms.fit_settings(form))
        shell.navigate(PATH)

    @app.callback(
        Output("data-progress", "children"),
        Output("data-poll", "disabled"),
        Input("data-poll", "n_intervals"),
        prevent_initial_call=True,
        running=[(Output("data-poll", "max_intervals"), 0, -1)],  # a slow answer must not be overtaken by the next
    )
    def follow(_ticks: Any) -> tuple[Any, Any]:
        mine = my_desk()
        if (job := mine.job) is not None:
            return progress(job), no_update
        landing = mine.landing
        shell.navigate(landing.address if landing else PATH)
        if landing:
            landing.told = True
            if landing.remark:
                shell.notify(landing.remark)
        return no_update, True

    @app.callback(Input({"undo-import": ALL}, "submit_n_clicks"), prevent_initial_call=True)
    def undo(clicks: Any) -> None:
        if not any(clicks):
            return
        access.require_analyst()
        my_desk().require_idle()
        import_id = int_param({"import": str(ctx.triggered_id["undo-import"])}, "import")
        with limits.upload_slot():
            undo_import(store, import_id)
        my_desk().imported = None
        shell.notify("The import is undone. Fit to bring the queue up to date.")
        shell.navigate(PATH)
