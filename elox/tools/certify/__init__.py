"""`elox certify`: plays the scenario files in checks/ against a user's client, and grades it from the wire."""
