"""The JSON face of kofn: Marshmallow schemas and the registry of problem kinds."""
