"""The physics: one module a model, free of widgets and plots."""
