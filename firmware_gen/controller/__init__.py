"""The controller and its hand as C."""
