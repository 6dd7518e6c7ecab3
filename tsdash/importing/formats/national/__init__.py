"""The downloads of national offices, whose country is the reporter."""
