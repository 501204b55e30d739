"""The operator's side: the control API, order explanations and the dashboard."""
