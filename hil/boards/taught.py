"""Which model a device holds, now that its parameters may not be those that it was flashed with."""

from myoedge.adaptation.teachable import with_parameters
from myoedge.board.link.device import Device
from myoedge.board.link.errors import LinkError
from myoedge.board.link.teaching import read_parameters
from myoedge.core.errors import InputError
from myoedge.learner.parameters import read_block
from myoedge.model import Model

TAUGHT = "the device has been taught since it was flashed, so its own parameters were used."


def held_model(device: Device, model: Model) -> Model:
    """The model with the device's parameters. The device must hold this model, or one that was taught from it."""
    if model.learner:
        try:
            parameters = read_block(read_parameters(device), model.learner.identity, model.learner.parameters)
            return with_parameters(model, parameters)
        except (InputError, LinkError):
            if device.hello.fingerprint == model.fingerprint:
                raise
    device.require_model(model.fingerprint)
    return model


def model_to_replay(device: Device, model: Model) -> Model:
    """Given the flashed model, accept whatever the device was taught. Any other model must match exactly."""
    held = held_model(device, model)
    if held.fingerprint != model.fingerprint != device.hello.fingerprint:
        raise LinkError(
            "the device holds this model with other parameters.",
            "Send these with `myoedge teach --push`, or save the device's with `myoedge teach --pull`.",
        )
    return held
