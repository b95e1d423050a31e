"""The kinds of alert. Each file holds one kind's signal, its named fields and its sentence."""
