"""From a campaign file to stored results."""
