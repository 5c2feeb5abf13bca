import gc


def pytest_collection_finish():
    """What has been imported by now stays, so the garbage collector need not search it again."""
    gc.freeze()
    gc.set_threshold(20_000)
