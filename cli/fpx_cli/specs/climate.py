"""The `climate` source: which form it has, and the form that lists its states."""

from fpx import notices
from fpx.kernel.process import Process, Stationary
from fpx.models.climate.process import Climate
from fpx.models.gaussian.process import Gaussian
from fpx.spectra.transfer import Transfer
from fpx_cli import units
from fpx_cli.specs.climate_blocks import ClimateSpec, StateSpec
from fpx_cli.specs.context import Context

_SEA_KEYS = ("headings", "spreading", "second_order", "depth")
_TABLE_KEYS = (*_SEA_KEYS, "spectrum", "period", "hs_column", "period_column")
_FIT_KEYS = ("fit", "threshold", "separation", "distribution")
FORMS = {
    "scatter": (*_TABLE_KEYS, "rows", "weight_column", "fit"),
    "series": (*_TABLE_KEYS, "location", "direction", *_FIT_KEYS),
    "spectra": (*_SEA_KEYS, "location", *_FIT_KEYS),
    "joint": (*_SEA_KEYS, "spectrum"),
    "states": ("order",),
}
"""Each form of a climate, and the other keys that go with it."""


def build_climate(spec: ClimateSpec, context: Context) -> Process:
    given = [key for key in spec.__struct_fields__ if getattr(spec, key) is not None]
    forms = [key for key in given if key in FORMS]
    if len(forms) != 1:
        fault = f"has {' and '.join(forms)}" if forms else "has no states"
        raise spec.error(f"the climate {fault}", f"Give one of: {', '.join(FORMS)}.")
    for key in given:
        if key not in (forms[0], *FORMS[forms[0]]):
            raise spec.error(f"does not apply to a climate of `{forms[0]}`", key=key)
    if spec.states:
        if spec.order and spec.states[0].duration is None:
            raise spec.error("needs the `duration` of one stay in each state", key="order")
        return _listed(spec.states, context, ordered=spec.order is not None)
    from fpx_cli.specs.climate_fits import with_storms
    from fpx_cli.specs.climate_seas import sea_climate

    return with_storms(spec, sea_climate(spec, context))


def _listed(states: list[StateSpec], context: Context, ordered: bool) -> Climate:
    from fpx.models.climate.listed import ListedClimate

    weights = _weights(states)
    if (transfer := context.take_transfer()) is None:
        loads = _in_one_unit(states, context)
    else:
        loads = [_load(state, context, transfer) for state in states]
        context.carry_unit()
    if states[0].duration is not None:
        notices.assume("the durations of the states set their shares of any span of time")
    elif abs(sum(weights) - 1) > 1e-9:
        notices.assume(f"the weights of the states sum to {sum(weights):.6g}, which is taken as all of the time")
    names = [state.name or _file_of(state) or f"state {number}" for number, state in enumerate(states, 1)]
    return ListedClimate(loads, weights, names, timed=states[0].duration is not None, ordered=ordered)


def _in_one_unit(states: list[StateSpec], context: Context) -> list[Stationary]:
    loads, unit = [], context.unit
    for state in states:
        context.unit = ""
        loads.append(_load(state, context, None))
        if unit and context.unit and not units.same(context.unit, unit):
            raise state.error(f"this state is in {context.unit}, and the climate in {unit}", "Use one unit.")
        unit = unit or context.unit
    context.unit = unit
    return loads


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
        raise state.error(f"a state must be a stationary load, and this is {load.called}", key="model")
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
