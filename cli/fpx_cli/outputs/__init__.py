"""From a report to text, files and pictures."""
