"""The sentence for each kind of finding. No solver imports this package, so rewording reruns none."""
