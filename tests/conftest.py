import signal

# A shell starts background jobs with SIGINT ignored. Children would inherit that, and tests press Ctrl-C on them.
signal.signal(signal.SIGINT, signal.default_int_handler)
