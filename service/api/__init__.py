"""The HTTP API: a Flask app, and the gunicorn server that runs it."""
