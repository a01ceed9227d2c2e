"""A trial's findings and settings in words, for the terminal and the report."""

from buildingreduce.domain.errors import counted
from buildingreduce.files.units.quantities import DEGREE_HOURS, ENERGY, POWER
from buildingreduce.report.simulation.wording import temperature
from buildingreduce.report.wording import duration, number
from buildingreduce.simulation.trial.record import Run, TrialRecord

CONTROLLERS = {
    "reduced": "Predictive, reduced model",
    "full": "Predictive, full model",
    "thermostat": "Thermostat",
    "early_start": "Optimal start",
}
RIVALS = {
    "full": "the one designed on the full model",
    "thermostat": "a thermostat",
    "early_start": "a thermostat with optimal start",
}


def energy(kwh: float, units: str) -> str:
    return f"{ENERGY.from_si(kwh, units):,.1f} {ENERGY.symbol(units)}"


def discomfort(kh: float, units: str) -> str:
    return f"{DEGREE_HOURS.from_si(kh, units):z,.2f} {DEGREE_HOURS.symbol(units)}"


def _power(watts: float, units: str) -> str:
    return f"{number(POWER.from_si(watts, units) / 1000)} k{POWER.symbol(units)}"


def place(trial: TrialRecord) -> str:
    """What discomfort is counted for."""
    return "room" if trial.is_operated else "sensor"


def headline(trial: TrialRecord, units: str) -> str:
    """What the reduced model costs against the full one, and against the best plain rule run."""
    rivals = [name for name in ("full", "early_start") if name in trial.runs] or ["thermostat"]
    first, *more = (_against(trial, name, units) for name in rivals)
    where = "In a week in EnergyPlus" if trial.energyplus else "In a week"
    opening = f"{where}, the controller designed on the {len(trial.reduced.rooms):,}-room model"
    return " ".join([f"{opening} {first}.", *(f"It {text}." for text in more)])


def _against(trial: TrialRecord, rival: str, units: str) -> str:
    own, other = trial.runs["reduced"], trial.runs[rival]
    worse = (own.discomfort_kh - other.discomfort_kh) / len(trial.sensors)
    feels = f"{discomfort(abs(worse), units)} {_more(worse)} discomfort a {place(trial)}"
    if discomfort(abs(worse), units) == discomfort(0, units):
        feels = "the same comfort"
    return f"{_spends(own, other, units)} {RIVALS[rival]}, with {feels}"


def _spends(own: Run, other: Run, units: str) -> str:
    if own.cost is not None and other.cost is not None:
        extra = own.cost - other.cost
        share = f" ({abs(extra) / other.cost:.2%})" if other.cost >= 0.005 else ""
        differs = f"costs {abs(extra):,.2f}{share} {_more(extra)} than"
        return differs if abs(extra) >= 0.005 else "costs the same as"
    extra = own.energy_kwh - other.energy_kwh
    if energy(abs(extra), units) == energy(0, units):
        return "uses the same energy as"
    share = f" ({abs(extra) / other.energy_kwh:.2%})" if other.energy_kwh >= 0.05 else ""
    return f"uses {energy(abs(extra), units)}{share} {_more(extra)} than"


def _more(difference: float) -> str:
    return "less" if difference < 0 else "more"


def score_table(trial: TrialRecord, units: str) -> tuple[list[str], list[list[str]]]:
    """Cost shows where there is a tariff, and the peak wherever electricity is known as such."""
    runs = trial.runs.values()
    columns = {"Controller": [CONTROLLERS[name] for name in trial.runs]}
    columns["Energy"] = [energy(run.energy_kwh, units) for run in runs]
    if trial.tariff:
        columns["Cost"] = [f"{run.cost:,.2f}" for run in runs]
    if trial.tariff or trial.energyplus:
        columns["Peak"] = [f"{run.peak_kw:,.1f} kW" for run in runs]
    each = [discomfort(run.discomfort_kh / len(trial.sensors), units) for run in runs]
    columns[f"Discomfort a {place(trial)}"] = each
    columns["Solving"] = [f"{run.solve_seconds:.2f} s" for run in runs]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def conditions(trial: TrialRecord, units: str) -> dict[str, str]:
    """What the options and the floorplan set, as sentences under labels."""
    found = {"Comfort": _comfort(trial, units)}
    found["HVAC" if trial.is_operated else "Heaters"] = _equipment(trial, units)
    if trial.tariff:
        charges = (
            ", with a week's share of its monthly demand charge" if trial.tariff.demand else ""
        )
        found["Cost"] = (
            f"Costs follow {trial.tariff.name}, in its currency{charges}. Energy is the "
            "electricity and fuel bought, and the peak is electricity's highest half hour."
        )
    return found


def _comfort(trial: TrialRecord, units: str) -> str:
    if trial.comfort is None:
        return (
            f"The week from {trial.start.day} {trial.start:%B %Y} is scored, after a lead-in week. "
            "Discomfort is the time outside a room's own set points, times how far, except in an "
            "empty room that is set back."
        )
    band = trial.comfort
    low, high, setback = (temperature(t, units) for t in (band.lowest, band.highest, band.setback))
    return (
        f"The band is {low} to {high} on weekdays from 07:00 to 19:00, and down to {setback} "
        "otherwise. Discomfort is the time outside it, times how far."
    )


def _equipment(trial: TrialRecord, units: str) -> str:
    if trial.limits is None:
        return (
            f"EnergyPlus runs {trial.energyplus}. Its meters count heating, cooling, fans and "
            "pumps, and leave out lights and equipment."
        )
    heating, cooling = (_power(side.sum(), units) for side in trial.limits)
    if trial.is_operated:
        rooms = counted(len(trial.heaters), "room")
        return (
            f"At most {heating} of heating and {cooling} of cooling, in {rooms} with thermostats."
        )
    cools = "and as much cooling" if trial.limits[1].any() else "with no cooling"
    return f"At most {heating} from {counted(len(trial.heaters), 'heater')}, {cools}."


def controllers(trial: TrialRecord) -> dict[str, str]:
    """How each kind of controller works, as sentences under labels."""
    aim, every = "cost" if trial.tariff else "energy", duration(trial.control_step)
    alike = (
        "Both know the weather and gains in advance and are tuned alike: only the model differs."
    )
    if trial.is_operated:
        found = {
            "Predictive": f"Every {every}, it reads each zone's temperature and heat and the "
            f"HVAC's meters, plans 24 h for the least {aim}, and gives each zone set points that "
            f"all its rooms follow. {alike}",
            "Thermostat": "Each room follows its own schedule of set points.",
        }
    else:
        found = {
            "Predictive": f"Every {every}, a Kalman filter reads the sensors and the controller "
            f"plans the next 24 h for the least {aim} within the band. {alike}",
            "Thermostat": f"Every {duration(trial.step)}, it modulates each heater toward the "
            "band's edge. It has no forecast, and so does not preheat.",
        }
    if "early_start" in trial.runs:
        found["Optimal start"] = (
            "The thermostat, ending each setback just early enough to arrive on time at the rate "
            "of recovery that it has seen there, and at most 6 h early."
        )
    return found
