"""The processes that touch hardware. Each has one job, so that none can stall another."""
