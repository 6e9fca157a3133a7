import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# A background job starts with SIGINT ignored, and Python then leaves it so. A child process
# inherits an ignored signal but not a handler, so this restores Ctrl-C in children too.
signal.signal(signal.SIGINT, signal.default_int_handler)
