def check_memory(settings: object, code: object) -> None:
    pass
