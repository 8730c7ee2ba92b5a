"""From measured yearly gusts to the wind of a study."""
