"""The experiments of Saadouli (2000), run again on this package's models and set beside what it printed."""
