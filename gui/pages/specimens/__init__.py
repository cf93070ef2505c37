"""The Specimens page: a wall's layers, with its calculated response beside them."""
