def pytest_collection_finish(session):
    """Compile before any lesson runs: the message about compiling is not in their stored outputs."""
    if any(item.path.suffix == ".ipynb" for item in session.items):
        from workbench import cli

        cli.main(["compile"])
