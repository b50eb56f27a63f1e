"""Speed, as ratios to something else measured in the same run. ``docs/performance.md`` gives the method."""
