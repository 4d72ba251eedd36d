from support.desk import desk, today

__all__ = ["desk", "today"]
