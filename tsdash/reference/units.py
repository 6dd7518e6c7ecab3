"""The unit that a measure is given in."""


def measure_unit(measure: str, unit: str, currency: str | None) -> str:
    """Such as t for mass, EUR for value, and EUR/t for the unit price."""
    if measure == "mass":
        return unit
    return (currency or "") if measure == "value" else f"{currency or 'value'}/{unit or 'unit'}"
