"""Hull forms: geometry, shape modification and calm-water resistance."""
