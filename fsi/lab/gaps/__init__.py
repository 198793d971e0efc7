"""From fall rates and trim masses to the width of the gap."""
