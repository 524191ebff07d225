"""The machine that the runtime is on: its facts, threads, processes and compiler."""
