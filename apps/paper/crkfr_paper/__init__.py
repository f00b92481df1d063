"""Reruns of the paper's experiments and of the other shipped cases. Not a public interface."""
