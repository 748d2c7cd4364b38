"""The web application: every module of api.routes under /api/v1, its description at /docs, the page at /."""

import importlib
import pkgutil
import threading
import warnings
from collections.abc import Sequence
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from fastapi_offline import FastAPIOffline
from pydantic.warnings import UnsupportedFieldAttributeWarning

from acquisition.station import Station
from api import routes
from api.auth.access import Access, Caller, declare_routes
from api.auth.gate import API
from api.auth.page import PageAccess
from api.auth.tablets import Tablets
from api.http.problems import PROBLEM_RESPONSES, answer_errors_as_problems
from api.web import serve_page

# FastAPI silences this for its own body fields, but our input models are built later, at first use.
warnings.filterwarnings("ignore", "The 'alias' attribute", UnsupportedFieldAttributeWarning)


def create_app(station: Station, extra_routers: Sequence[APIRouter] = ()) -> FastAPI:
    app = FastAPIOffline(
        title="Tankside",
        version=version("tankside"),
        summary="Tank capacity verification and fuel meter calibration · 舱容检定与燃油计校准",
        redoc_url=None,
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
        # Swagger UI would otherwise send the description's address to an online validator.
        swagger_ui_parameters={"validatorUrl": None},
    )
    # So far the app holds only /docs, its files and /openapi.json.
    declare_routes(app.routes, Access(Caller.FIELD | Caller.OFFICE))
    app.state.station = station
    app.state.tablets, app.state.lan = Tablets(station), None
    app.state.stopping = threading.Event()
    answer_errors_as_problems(app)
    # The folder office/ is not among them: only an office serves its routes.
    modules = (
        each for each in pkgutil.iter_modules(routes.__path__, f"{routes.__name__}.") if not each.ispkg
    )
    for router in (*(importlib.import_module(module.name).router for module in modules), *extra_routers):
        app.include_router(router, prefix=API, responses=PROBLEM_RESPONSES)
    earlier = {id(route) for route in app.routes}
    serve_page(app)
    page = [route for route in app.routes if id(route) not in earlier]
    declare_routes(page, PageAccess(Caller.FIELD | Caller.OFFICE))
    return app
