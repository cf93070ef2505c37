"""The Results page: the lab's runs and opened files, their plots and tables, and the exports."""
