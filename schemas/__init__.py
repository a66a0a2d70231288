"""The service's documents: their Marshmallow schemas, and OpenAPI."""
