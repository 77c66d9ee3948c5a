"""A climate that lists its states."""

from fpx import notices
from fpx.kernel.process import Stationary
from fpx.models.climate.listed import ListedClimate
from fpx.models.gaussian.process import Gaussian
from fpx.spectra.transfer import Transfer
from fpx_cli.specs.climate_blocks import ClimateSpec, StateSpec
from fpx_cli.specs.context import Context


def listed_climate(spec: ClimateSpec, context: Context) -> ListedClimate:
    states = spec.states or []
    weights = _weights(states)
    transfer, loads, unit = context.take_transfer(), [], context.unit
    for state in states:
        context.unit = ""
        loads.append(_load(state, context, transfer))
        if unit and context.unit not in ("", unit):
            raise state.error(f"this state is in {context.unit}, and the climate in {unit}", "Use one unit.")
        unit = unit or context.unit
    context.unit = unit
    if states[0].duration is not None:
        notices.assume("the durations of the states set their shares of any span of time")
    elif abs(sum(weights) - 1) > 1e-9:
        notices.assume(f"the weights of the states sum to {sum(weights):.6g}, which is taken as all of the time")
    names = [state.name or _file_of(state) or f"state {number}" for number, state in enumerate(states, 1)]
    return ListedClimate(loads, weights, names)


def _weights(states: list[StateSpec]) -> list[float]:
    key, other = ("weight", "duration") if states[0].duration is None else ("duration", "weight")
    for state in states:
        if getattr(state, key) is None or getattr(state, other) is not None:
            raise state.error("give every state a `weight`, or every state a `duration`")
        if getattr(state, key) < 0:
            raise state.error(f"a {key} cannot be negative", key=key)
    return [getattr(state, key) for state in states]


def _load(state: StateSpec, context: Context, transfer: Transfer | None) -> Stationary:
    load = context.nested(state.model)
    if not isinstance(load, Stationary):
        raise state.error(f"a state must be a stationary load, and this is a {load.kind} model", key="model")
    if transfer is None:
        return load
    if type(load) is not Gaussian or load.mean != 0:
        raise state.error(
            "a transfer function for the whole climate needs Gaussian states without a mean",
            "Give each state its own `transfer`.",
            key="model",
        )
    with state.located():
        return Gaussian(load.spectrum.filtered(transfer))


def _file_of(state: StateSpec) -> str | None:
    return state.model.value if isinstance(state.model.value, str) else None
