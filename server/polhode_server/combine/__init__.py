"""The model of the Earth's rotation, what each source observes of it, and the estimate that follows."""
