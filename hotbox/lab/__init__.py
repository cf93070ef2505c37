"""A lab folder: its queue, the service that works through it, and the client for the app and commands."""
