"""The unit that a measure is given in, and the largest value beside which a weight can round to 0."""

PARCEL_VALUE = 2500.0  # in any currency; half a kilogram is rarely worth more


def measure_unit(measure: str, unit: str, currency: str | None) -> str:
    """Such as t for mass, EUR for value, and EUR/t for the unit price."""
    if measure == "mass":
        return unit
    return (currency or "") if measure == "value" else f"{currency or 'value'}/{unit or 'unit'}"
