"""The stress at the slams of a bow."""
