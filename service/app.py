"""Puts the Flask app together."""

from flask import Flask, Response, request
from flask_swagger_ui import get_swaggerui_blueprint

from service.api import batches, comparisons, files, jobs, status, webhooks
from service.api.access import guard
from service.api.backend import Backend
from service.api.errors import MOST_BODY_BYTES, answer_errors
from service.workbench import routes as workbench
from workers.settings import Settings


def create_app(settings: Settings) -> Flask:
    """The API, its explorer and the workbench. It opens no connection until first used."""
    app = Flask("kofn", static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = MOST_BODY_BYTES
    # A redirect to the tidied path would lose a POST's body in many clients.
    app.url_map.strict_slashes = app.url_map.merge_slashes = False
    app.extensions["kofn"] = Backend(settings)
    answer_errors(app)
    guard(app, settings)
    app.after_request(_add_safe_headers)
    explorer = get_swaggerui_blueprint(
        "/docs",
        "/openapi.json",
        config={"app_name": "kofn API", "validatorUrl": None, "layout": "BaseLayout"},
    )
    for routes in (jobs, batches, webhooks, files, comparisons, status, workbench):
        app.register_blueprint(routes.blueprint)
    app.register_blueprint(explorer)
    return app


def _add_safe_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("X-Frame-Options", "SAMEORIGIN")
    if request.path.startswith("/v1/"):
        response.headers["Cache-Control"] = "no-store"
    return response
